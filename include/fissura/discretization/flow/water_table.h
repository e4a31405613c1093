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
  /// [m]. Returns whether it did. Throws ConvergenceError.
  bool revise(const FlowState& state, double tolerance);

  /// On any rank. The flow's matrix is then not symmetric.
  bool has_dry_cells() const { return has_dry_cells_; }
  /// Of the model [m].
  double height() const { return height_; }
  /// −∞ without a table, and for a given head.
  double floor_of(Index trace) const { return floors_.empty() ? -HUGE_VAL : floors_[trace]; }

  std::vector<Cell> rock, fractures;

private:
  std::vector<Cell>& cells_of(Medium medium) { return medium == Medium::rock ? rock : fractures; }
  /// Calls visit(cell, number, trace, head) for the heads of the cells that are not excavated.
  template <class Visitor>
  void for_each_head(const FlowState& state, Visitor visit);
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
  /// Returns whether a cell has changed.
  bool note_dry_cells();
  /// Those that only an early solve has dried count as wet again.
  void pardon_drowned_cells(const FlowState& state);

  const DiscreteModel<dim>& problem_;
  std::vector<double> floors_;
  std::vector<double> least_heads_; ///< That choose a branch: the floor, or the level of a hollow.
  double height_ = 0;
  bool has_dry_cells_ = false, has_settled_ = false;
  int n_revisions_ = 0, n_revisions_in_step_ = 0;
  bool has_pardoned_ = false; ///< In this step.
};

extern template class WaterTable<2>;
extern template class WaterTable<3>;

} // namespace fissura::detail
