#include <fissura/discretization/flow/water_table.h>

#include <fissura/base/steering.h>
#include <iostream>

namespace fissura::detail {
static double wk(const char* n, double d) {
  const char* v = getenv(n);
  return v ? atof(v) : d;
}

template <int dim>
template <class Visitor>
void WaterTable<dim>::for_each_side(const FlowState& state, Visitor visit) {
  const Mesh<dim>& mesh = problem_.mesh;
  for (Index c = 0; c < count(rock); ++c)
    for (int i = 0; i <= dim && !problem_.materials.rock[c].is_excavated; ++i) {
      const auto& cell = mesh.rock[c];
      const Index f = cell.fractures[i];
      visit(rock[c], i, cell.traces[i],
            f == no_index ? state.traces[cell.traces[i]]
                          : state.wall_heads[f][mesh.wall_of(cell, i)]);
    }
  for (Index c = 0; c < count(fractures); ++c)
    for (int k = 0; k < dim && !problem_.materials.fractures[c].is_excavated; ++k) {
      const Index trace = mesh.edges[mesh.fractures[c].edges[k]].trace;
      visit(fractures[c], k, trace,
            state.traces[trace] +
                (state.crossing_drops.empty() ? 0 : state.crossing_drops[c * dim + k]));
    }
}

template <int dim>
void WaterTable<dim>::note_dry_cells() {
  bool has_any = false;
  const auto note = [&](auto& cells, const auto& properties) {
    for (Index c = 0; c < count(cells); ++c)
      has_any |= cells[c].is_dry =
          !properties[c].is_excavated && !cells[c].is_wet(cells[c].at.data());
  };
  note(rock, problem_.materials.rock);
  note(fractures, problem_.materials.fractures);
  has_dry_cells_ = any_rank(has_any, problem_.mesh.comm);
}

template <int dim>
void WaterTable<dim>::update(const FlowState& state) {
  if (!is_on())
    return;
  const Mesh<dim>& mesh = problem_.mesh;
  const Vec<dim> up = mesh.frame.template to_mesh<dim>(problem_.model.up(mesh.frame));
  const auto take = [&](auto& cells, const auto& given, const auto& properties) {
    cells.clear();
    for (Index c = 0; c < count(given); ++c)
      cells.push_back({{mesh.corners(given[c].nodes), properties[c], up}});
  };
  take(rock, mesh.rock, problem_.materials.rock);
  take(fractures, mesh.fractures, problem_.materials.fractures);
  lowest_sills_.assign(state.traces.size(), HUGE_VAL);
  // A first guess of steady heads says nothing of the table.
  const bool is_guess = problem_.is_steady() && !has_settled_;
  for_each_side(state, [&](auto& cell, int side, Index trace, double head) {
    cell.at[side] = is_guess ? HUGE_VAL : head + 1e-7 * cell.least_height;
    cell.for_each_kink(
        side, [&](double kink) { lowest_sills_[trace] = std::min(lowest_sills_[trace], kink); });
  });
  lowest_sills_.resize(mesh.trace_layout.n_owned);
  note_dry_cells();
  n_revisions_ = 0;
  dry_share_ = is_guess ? wk("E0", 0.1) : UnconfinedCell<dim>::dry_share;
}

template <int dim>
bool WaterTable<dim>::revise(const FlowState& state, double tolerance) {
  if (!is_on())
    return false;
  constexpr double least = UnconfinedCell<dim>::dry_share;
  double overshoot = 0;
  int n = 0;
  for_each_side(state, [&](auto& cell, int side, Index, double head) {
    bool any = false;
    cell.for_each_kink(side, [&](double kink) {
      if ((cell.at[side] >= kink) != (head >= kink) &&
          std::abs(head - kink) > tolerance + 1e-5 * cell.least_height) {
        overshoot = std::max(overshoot, std::abs(head - kink));
        any = true;
      }
    });
    n += any;
  });
  overshoot = max_over_ranks(overshoot, problem_.mesh.comm);
  if (wk("WV", 0))
    std::cerr << "table " << n_revisions_ << " eps " << dry_share_ << " n " << n << " over "
              << overshoot << "\n";
  if (overshoot == 0 && (dry_share_ == least || !has_dry_cells_)) {
    dry_share_ = least;
    n_revisions_ = 0;
    has_settled_ = true;
    return false;
  }
  if (++n_revisions_ > wk("WN", 200))
    throw ConvergenceError("The water table has not found its place.");
  const int chop = wk("CH", 1);
  for_each_side(state, [&](auto& cell, int side, Index, double head) {
    const double entry = cell.entry_heads[side], draining = entry - 1e-3 * cell.least_height;
    double& at = cell.at[side];
    if (std::abs(head - at) <= tolerance)
      return;
    head += 1e-7 * cell.least_height;
    if (chop && at >= entry && head < entry)
      at = draining;
    else if (chop && at < draining && head >= entry)
      at = draining;
    else
      at = head;
  });
  note_dry_cells();
  if (dry_share_ == least && n_revisions_ == wk("WP", 15) && !problem_.is_steady())
    dry_share_ = wk("E0", 0.1);
  else
    dry_share_ = std::max(least, dry_share_ * (overshoot == 0 ? 0.01 : wk("EF", 0.4)));
  return true;
}

template class WaterTable<2>;
template class WaterTable<3>;

} // namespace fissura::detail
