#include <fissura/discretization/flow/water_table.h>

#include "spill_levels.h"

#include <random>

namespace fissura::detail {
namespace {

/// Of a cell's least height: where a head that begins or ceases to drain is put.
constexpr double draining_depth = 1e-3;

/// A few heads may change their branches in a cycle if all do so at once. This picks half of them.
bool is_turn_of(GlobalIndex trace, int revision) {
  return std::minstd_rand(static_cast<unsigned>((trace + 1) * 2654435761U ^ revision * 40503U))() /
             64 % 2 ==
         0;
}

/// In the order of an UnconfinedCell's heads.
template <int dim>
std::array<Index, dim + 1> traces_of(const Mesh<dim>& mesh, Medium medium, Index cell) {
  if (medium == Medium::rock)
    return mesh.rock[cell].traces;
  std::array<Index, dim + 1> traces{};
  for (int k = 0; k < dim; ++k)
    traces[k] = mesh.edges[mesh.fractures[cell].edges[k]].trace;
  traces[dim] = mesh.fractures[cell].trace;
  return traces;
}

} // namespace

template <int dim>
double WaterTable<dim>::Cell::store(const Values& heads, const Values& old, double yield,
                                    double dry_storage, bool is_squeezed,
                                    LocalFlow<n>* local) const {
  double stored = 0;
  const auto take = [&](int i, double rate, double slope) {
    stored += rate;
    if (local == nullptr)
      return;
    local->add_supply(i, -rate);
    local->uptake[i] += slope;
    local->matrix[i][i] += slope;
  };
  // This gives the heads a level where no cell is near the table.
  const double least = 1e-11 * yield / this->least_height;
  for (int i = 0; i < n && yield > 0; ++i)
    take(i, least * (heads[i] - old[i]), least);
  if (!is_dry && this->is_wet(old))
    return stored;
  if (yield > 0)
    this->for_each_gain(at, heads, old, [&](int i, double share, double slope) {
      take(i, yield * share, yield * slope);
    });
  for (int i = 0; i < n; ++i) {
    const double top = is_squeezed ? this->entry_heads[i] : HUGE_VAL;
    const bool is_below = !is_squeezed || at[i] < top;
    take(i, dry_storage / n * ((is_below ? heads[i] : top) - std::min(old[i], top)),
         is_below ? dry_storage / n : 0);
  }
  return stored;
}

template <int dim>
bool WaterTable<dim>::note_dry_cells() {
  std::array<int, 2> flags{};
  const auto note = [&](std::vector<Cell>& cells, const auto& properties) {
    for (Index c = 0; c < count(cells); ++c) {
      Cell& cell = cells[c];
      const bool was_dry = cell.is_dry;
      cell.is_dry = !properties[c].is_excavated && (!cell.is_wet(cell.at) || cell.has_dried);
      cell.has_dried |= cell.is_dry && !was_dry;
      flags = {flags[0] | (cell.is_dry ? 1 : 0), flags[1] | (cell.is_dry != was_dry ? 1 : 0)};
    }
  };
  note(rock, problem_.materials.rock);
  note(fractures, problem_.materials.fractures);
  reduce_each(flags, MPI_MAX, problem_.mesh.comm);
  has_dry_cells_ = flags[0] != 0;
  return flags[1] != 0;
}

template <int dim>
void WaterTable<dim>::find_floors(const FlowBoundary<dim>& boundary, const DistributedSpace& traces,
                                  const FlowState& state) {
  floors_.assign(state.traces.size(), HUGE_VAL);
  for_each_head(state, [&](Cell& cell, int i, Index trace, double) {
    floors_[trace] = std::min(floors_[trace], cell.lowest_sill(i));
  });
  using Kind = typename FlowBoundary<dim>::Kind;
  for (const auto& patch : boundary.patches())
    if (patch.kind == Kind::head || patch.kind == Kind::idle)
      floors_[patch.trace] = -HUGE_VAL;
  traces.update_ghosts(floors_);
  for (const Medium medium : {Medium::rock, Medium::fracture})
    lay_pipes(medium, boundary, traces);
}

template <int dim>
void WaterTable<dim>::lay_pipes(Medium medium, const FlowBoundary<dim>& boundary,
                                const DistributedSpace& traces) {
  const Mesh<dim>& mesh = problem_.mesh;
  std::vector<double> levels(floors_.size(), HUGE_VAL), sills = levels;
  bool has_grown = false;
  for (const auto& patch : boundary.patches())
    if (patch.kind == FlowBoundary<dim>::Kind::head && patch.source &&
        patch.head < problem_.model.elevation(mesh.site_at(patch.centre, {}, 0)) &&
        (problem_.model.boundaries[patch.source.entry].fracture_edges_only ||
         patch.plan_area > (medium == Medium::rock ? 0.5 : 0.9) * patch.area)) {
      levels[patch.trace] = patch.head;
      has_grown = true;
    }
  if (!any_rank(has_grown, mesh.comm))
    return;
  const auto for_each_own_head = [&](const auto& visit) {
    for (Index c = 0; c < count(cells_of(medium)); ++c) {
      const auto own = traces_of(mesh, medium, c);
      for (int i = 0; i < n && !problem_.materials.of(medium, c).is_excavated; ++i)
        visit(cells_of(medium)[c], i, own, own[i]);
    }
  };
  for_each_own_head([&](Cell& cell, int i, const auto&, Index trace) {
    sills[trace] = std::min(sills[trace], cell.lowest_sill(i));
  });
  traces.update_ghosts(sills);
  while (any_rank(std::exchange(has_grown, false), mesh.comm)) {
    traces.update_ghosts(levels);
    for_each_own_head([&](Cell& cell, int i, const auto& own, Index trace) {
      if (!(levels[trace] < cell.entry_heads[i]))
        return;
      floors_[trace] = -HUGE_VAL;
      if (const int low = cell.lowest_sill(i) == sills[trace] ? cell.open_pipe(i) : -1;
          low >= 0 && levels[trace] < levels[own[low]]) {
        levels[own[low]] = levels[trace];
        has_grown |= mesh.trace_layout.owns(own[low]);
      }
    });
  }
  traces.update_ghosts(floors_);
}

template <int dim>
std::vector<double>
WaterTable<dim>::count_sinks(const FlowBoundary<dim>& boundary, const DistributedSpace& traces,
                             const std::vector<Perforation<dim>>& perforations) {
  std::vector<double> counts(floors_.size());
  const auto add_cell = [&](Medium medium, Index cell) {
    for (const Index trace : traces_of(problem_.mesh, medium, cell))
      ++counts[trace];
  };
  for (const Perforation<dim>& open : perforations)
    add_cell(open.medium, open.cell);
  for (const Medium medium : {Medium::rock, Medium::fracture})
    for (Index c = 0; c < count(cells_of(medium)); ++c)
      if (const auto& own = problem_.materials.of(medium, c); own.source < 0 && !own.is_excavated)
        add_cell(medium, c);
  for (const auto& patch : boundary.patches())
    if (patch.outflow > 0)
      ++counts[patch.trace];
  traces.add_to_owners(counts);
  return counts;
}

template <int dim>
void WaterTable<dim>::fill_hollows(const FlowBoundary<dim>& boundary,
                                   const DistributedSpace& traces,
                                   const std::vector<double>& sinks) {
  using Kind = typename FlowBoundary<dim>::Kind;
  std::vector<double> levels(floors_.size(), HUGE_VAL);
  for (const auto& patch : boundary.patches())
    if (patch.kind != Kind::idle && patch.kind != Kind::outflow)
      levels[patch.trace] = patch.head;
  for (Index trace = 0; trace < count(levels); ++trace)
    if (sinks[trace] > 0)
      levels[trace] = -HUGE_VAL;

  Spillways ways(levels.size());
  for (const Medium medium : {Medium::rock, Medium::fracture})
    for (Index c = 0; c < count(cells_of(medium)); ++c)
      if (!problem_.materials.of(medium, c).is_excavated) {
        const auto own = traces_of(problem_.mesh, medium, c);
        cells_of(medium)[c].for_each_sill(
            [&](int high, int low, double sill) { ways.add(own[high], own[low], sill); });
      }
  ways.flood(levels, traces);
  for (Index trace = 0; trace < count(levels); ++trace)
    if (levels[trace] < HUGE_VAL)
      least_heads_[trace] = std::max(least_heads_[trace], levels[trace]);
}

template <int dim>
void WaterTable<dim>::update(const FlowBoundary<dim>& boundary, const DistributedSpace& traces,
                             const std::vector<Perforation<dim>>& perforations,
                             const FlowState& state) {
  if (!is_on())
    return;
  rock.clear();
  fractures.clear();
  for (Index c = 0; c < count(problem_.mesh.rock); ++c)
    rock.emplace_back(problem_, Medium::rock, c).element = c;
  for (Index c = 0; c < count(problem_.mesh.fractures); ++c)
    fractures.emplace_back(problem_, Medium::fracture, c).element = count(rock) + c;

  std::array<double, 2> bounds{-HUGE_VAL, -HUGE_VAL};
  for (const auto& cell : problem_.materials.rock)
    bounds = {std::max(bounds[0], cell.elevation), std::max(bounds[1], -cell.elevation)};
  reduce_each(bounds, MPI_MAX, problem_.mesh.comm);
  height_ = bounds[0] + bounds[1];

  find_floors(boundary, traces, state);
  least_heads_ = floors_;
  if (problem_.is_steady())
    fill_hollows(boundary, traces, count_sinks(boundary, traces, perforations));
  // A first guess of steady heads says nothing of the table.
  const bool is_guess = problem_.is_steady() && !has_settled_;
  for_each_head(state, [&](Cell& cell, int i, Index trace, double head) {
    cell.at[i] = is_guess && std::isfinite(floors_[trace])
                     ? HUGE_VAL
                     : std::max(head, least_heads_[trace]) + cell.noise();
  });
  has_pardoned_ = false;
  n_revisions_ = 0;
  note_dry_cells();
  for (std::vector<Cell>* cells : {&rock, &fractures})
    for (Cell& cell : *cells)
      cell.has_dried = false;
}

template <int dim>
void WaterTable<dim>::pardon_drowned_cells(const FlowState& state) {
  typename Cell::Values heads{};
  for_each_head(state, [&](Cell& cell, int i, Index, double head) {
    heads[i] = head + cell.noise();
    if (i == dim && cell.is_wet(heads)) {
      cell.at = heads;
      cell.has_dried = false;
    }
  });
}

template <int dim>
void WaterTable<dim>::lift_to_floors(FlowState& state) const {
  const Mesh<dim>& mesh = problem_.mesh;
  const auto lift = [&](double& head, Index trace) {
    const double rise = std::max(floor_of(trace) - head, 0.0);
    head += rise;
    return rise;
  };
  Heads& heads = state.heads;
  for (Index c = 0; c < count(rock); ++c)
    for (int i = 0; i < n; ++i) {
      const Index trace = mesh.rock[c].traces[i], f = mesh.rock[c].fractures[i];
      double side =
          f == no_index ? state.traces[trace] : state.wall_heads[f][mesh.wall_of(mesh.rock[c], i)];
      heads.rock[c] +=
          lift(heads.sides.empty() ? side : heads.sides[static_cast<std::size_t>(c) * n + i],
               trace) /
          n;
    }
  for (Index c = 0; c < count(fractures); ++c) {
    const auto& cell = mesh.fractures[c];
    for (double* head : {&heads.fractures[c], &state.wall_heads[c][0], &state.wall_heads[c][1]})
      lift(*head, cell.trace);
    for (int k = 0; k < dim && !heads.sides.empty(); ++k)
      lift(heads.sides[rock.size() * n + c * dim + k], mesh.edges[cell.edges[k]].trace);
  }
  for (Index trace = 0; trace < count(floors_); ++trace)
    lift(state.traces[trace], trace);
}

template <int dim>
bool WaterTable<dim>::is_off(const Cell& cell, int number, Index trace, double head,
                             double tolerance) const {
  return cell.has_kink_between(number, cell.at[number],
                               std::max(head, least_heads_[trace]) + cell.noise(),
                               tolerance + 2 * cell.noise());
}

template <int dim>
bool WaterTable<dim>::follow_shifts(const FlowState& state, const std::vector<double>& shifts,
                                    double tolerance) {
  bool has_moved = false;
  for_each_head(state, [&](Cell& cell, int i, Index trace, double head) {
    // Its sills may lift the head again, which must not make it count as wet. A first solve
    // overshoots too far for that.
    if (!cell.is_dry && n_revisions_ > 0 && is_off(cell, i, trace, head, tolerance))
      has_moved = cell.has_dried = true;
    if (is_off(cell, i, trace, head + shifts[trace],
               shifts[trace] == 0 ? tolerance : -2 * cell.noise())) {
      cell.at[i] = std::max(head + shifts[trace], least_heads_[trace]) + cell.noise();
      has_moved = true;
    }
  });
  return has_moved;
}

template <int dim>
void WaterTable<dim>::follow_heads(const FlowState& state, double tolerance) {
  constexpr int free_revisions = 8;
  for_each_head(state, [&](Cell& cell, int i, Index trace, double head) {
    if (!is_off(cell, i, trace, head, tolerance) ||
        (n_revisions_ > free_revisions &&
         !is_turn_of(problem_.mesh.trace_layout.global(trace), n_revisions_)))
      return;
    // All its pairs first try to drain a rising head. Whether they can, one pair does not tell.
    const double next = std::max(head, least_heads_[trace]) + cell.noise(),
                 entry = cell.entry_heads[i], draining = entry - draining_depth * cell.least_height;
    double& at = cell.at[i];
    at = next >= entry && std::isfinite(floors_[trace]) &&
                 cell.has_kink_between(i, at, draining, 0) && at < draining
             ? draining
             : next;
  });
}

template <int dim>
bool WaterTable<dim>::revise(const FlowState& state, double tolerance,
                             const std::function<std::vector<double>()>& foresee) {
  // Only the random turns of follow_heads() are sure to leave a cycle.
  constexpr int most_revisions = 300, most_foreseen = 30;
  if (!is_on())
    return false;
  const MPI_Comm comm = problem_.mesh.comm;
  bool has_left = false;
  for_each_head(state, [&](const Cell& cell, int i, Index trace, double head) {
    has_left |= is_off(cell, i, trace, head, tolerance);
  });
  has_left = any_rank(has_left, comm);
  if (!has_left) {
    // Else the result would depend on the way to it.
    if (!std::exchange(has_pardoned_, true))
      pardon_drowned_cells(state);
  } else if (!foresee || n_revisions_ >= most_foreseen ||
             !any_rank(follow_shifts(state, foresee(), tolerance), comm)) {
    follow_heads(state, tolerance);
  }
  if (!note_dry_cells() && !has_left) {
    n_revisions_ = 0;
    has_settled_ = true;
    return false;
  }
  if (++n_revisions_ > most_revisions)
    throw ConvergenceError("The water table has not found its place.");
  return true;
}

template class WaterTable<2>;
template class WaterTable<3>;

} // namespace fissura::detail
