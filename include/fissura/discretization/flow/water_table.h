#pragma once

#include <fissura/discretization/flow/flow_boundary.h>
#include <fissura/discretization/flow/flow_state.h>
#include <fissura/discretization/flow/unconfined_cell.h>
#include <fissura/discretization/flow/wells/perforation.h>

namespace fissura::detail {

/// The UnconfinedCell of each local cell, and the branch of its laws that Newton's method is on.
/// Without a water table it is empty. Its functions that are not const are collective.
///
/// A dry head stays on the branch of its lowest sill, its *floor*, where it then rests. So whatever
/// reaches it has a way down, and one solve finds the whole trickle. Nothing but suction takes a
/// head below its floor.
template <int dim>
class WaterTable {
public:
  static constexpr int n = dim + 1;
  using Values = SideValues<n>;

  struct Cell : UnconfinedCell<dim> {
    using UnconfinedCell<dim>::UnconfinedCell;

    /// What it takes up in a step [m³/s], for its `yield` of drainable water per second. Where air
    /// enters, the solid no longer feels the head, and a `dry_storage` stands in for the strain; at
    /// all heads unless the cell `is_squeezed`. It goes into `local` too, unless that is null.
    double store(const Values& heads, const Values& old, double yield, double dry_storage,
                 bool is_squeezed, LocalFlow<n>* local) const;

    /// How far past a kink a head counts as on it [m].
    double noise() const { return 1e-6 * this->least_height; }

    Index element = 0;         ///< Its number, with the fracture cells after the rock's.
    Values at{};               ///< The heads that choose the branch.
    bool is_dry = false;       ///< Whether it has sills.
    double hidden_suction = 0; ///< The mean head that the solid feels, less the flow's [m].
    bool has_dried = false;    ///< In this solve. It then keeps its sills, so that none can cycle.
  };

  /// It refers to the problem.
  explicit WaterTable(const DiscreteModel<dim>& problem) : problem_(problem) {}

  bool is_on() const { return problem_.materials.has_water_table(); }
  /// Takes the present materials and conditions, and the branch of this state.
  void update(const FlowBoundary<dim>& boundary, const DistributedSpace& traces,
              const std::vector<Perforation<dim>>& perforations, const FlowState& state);
  /// After update(): puts the dry heads of a first state on their floors, where they draw no water.
  void lift_to_floors(FlowState& state) const;
  /// After a solve on the present branch: moves on, unless the state is on it to within `tolerance`
  /// [m]. Returns whether it did. `foresee` may be empty; see TableRelaxation::run(). Throws
  /// ConvergenceError.
  bool revise(const FlowState& state, double tolerance,
              const std::function<std::vector<double>()>& foresee);

  /// On any rank. The flow's matrix is then not symmetric.
  bool has_dry_cells() const { return has_dry_cells_; }
  /// Of the model [m].
  double height() const { return height_; }
  /// −∞ without a table, and for a given head.
  double floor_of(Index trace) const { return floors_.empty() ? -HUGE_VAL : floors_[trace]; }

  /// That chooses a branch: the floor, or the level of a hollow.
  double least_head(Index trace) const { return least_heads_[trace]; }
  /// See Cell::element.
  Cell& cell(Index element) {
    return element < count(rock) ? rock[element] : fractures[element - count(rock)];
  }
  /// Calls visit(cell, number, trace, head) for the heads of the cells that are not excavated.
  template <class Visitor>
  void for_each_head(const FlowState& state, Visitor visit);

  std::vector<Cell> rock, fractures;

private:
  std::vector<Cell>& cells_of(Medium medium) { return medium == Medium::rock ? rock : fractures; }
  void find_floors(const FlowBoundary<dim>& boundary, const DistributedSpace& traces,
                   const FlowState& state);
  /// A head that is given on the ground, or on a fracture's own edge, may lie below that place. It
  /// is then the level of the water there, and reaches it through a pipe of steepest descent.
  void lay_pipes(Medium medium, const FlowBoundary<dim>& boundary, const DistributedSpace& traces);
  /// By owned trace: the wells, sources and conditions that draw on it.
  std::vector<double> count_sinks(const FlowBoundary<dim>& boundary, const DistributedSpace& traces,
                                  const std::vector<Perforation<dim>>& perforations);
  /// Steady water that has no way out stays, so hollows are full up to their rims.
  void fill_hollows(const FlowBoundary<dim>& boundary, const DistributedSpace& traces,
                    const std::vector<double>& sinks);
  /// Whether a head lies on another branch than its cell has, by more than `tolerance`.
  bool is_off(const Cell& cell, int number, Index trace, double head, double tolerance) const;
  /// Takes the branches of the heads plus their `shifts`. Returns whether any is new on this rank.
  bool follow_shifts(const FlowState& state, const std::vector<double>& shifts, double tolerance);
  /// Takes those of the heads themselves.
  void follow_heads(const FlowState& state, double tolerance);
  /// Returns whether a cell has changed.
  bool note_dry_cells();
  /// Those that only an early solve has dried count as wet again.
  void pardon_drowned_cells(const FlowState& state);

  const DiscreteModel<dim>& problem_;
  std::vector<double> floors_;
  std::vector<double> least_heads_; ///< That choose a branch: the floor, or the level of a hollow.
  double height_ = 0;
  bool has_dry_cells_ = false, has_settled_ = false;
  int n_revisions_ = 0;
  bool has_pardoned_ = false; ///< In this step.
};

template <int dim>
template <class Visitor>
void WaterTable<dim>::for_each_head(const FlowState& state, Visitor visit) {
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
    for (int k = 0; k <= dim && !problem_.materials.fractures[c].is_excavated; ++k) {
      const Index trace =
          k < dim ? mesh.edges[mesh.fractures[c].edges[k]].trace : mesh.fractures[c].trace;
      visit(fractures[c], k, trace,
            state.traces[trace] +
                (k == dim || state.crossing_drops.empty() ? 0 : state.crossing_drops[c * dim + k]));
    }
}

extern template class WaterTable<2>;
extern template class WaterTable<3>;

} // namespace fissura::detail
