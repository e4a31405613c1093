#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/flow/flow_state.h>
#include <fissura/discretization/flow/unconfined_cell.h>

namespace fissura::detail {

/// The UnconfinedCell of each local cell, and the branch of its laws that Newton's method is on.
/// Without a water table it is empty. Its functions that are not const are collective.
template <int dim>
class WaterTable {
public:
  template <int m>
  struct Cell : UnconfinedCell<m> {
    SideValues<m> at{};  ///< The heads that choose the branch.
    bool is_dry = false; ///< On any side, there.

    /// What it takes up in a step [m³/s], for its `yield` of drainable water per second. Where air
    /// enters, the solid no longer feels the head, and a `dry_storage` stands in for the strain.
    template <int n>
    double store(const typename UnconfinedCell<m>::Conductances& element,
                 const SideValues<m>& heads, const double* old, double yield, double dry_storage,
                 LocalFlow<n>* local) const {
      double stored = 0;
      const auto take = [&](int side, double rate, double slope) {
        stored += rate;
        if (local == nullptr)
          return;
        local->add_supply(side, -rate);
        local->uptake[side] += slope;
        local->matrix[side][side] += slope;
      };
      // This gives the heads a level where no cell is near the table.
      const double least = 1e-11 * yield / this->least_height;
      for (int i = 0; i < m && yield > 0; ++i)
        take(i, least * (heads[i] - old[i]), least);
      if (!is_dry && this->is_wet(old))
        return stored;
      if (yield > 0)
        this->for_each_gain(element, at.data(), heads, old,
                            [&](int side, double share, double slope) {
                              take(side, yield * share, yield * slope);
                            });
      for (int i = 0; i < m; ++i) {
        const double entry = this->entry_heads[i], slope = at[i] < entry ? dry_storage / m : 0;
        take(i, slope * (heads[i] - entry) - dry_storage / m * std::min(old[i] - entry, 0.0),
             slope);
      }
      return stored;
    }
  };

  /// It refers to the problem.
  explicit WaterTable(const DiscreteModel<dim>& problem) : problem_(problem) {}

  bool is_on() const { return problem_.materials.has_water_table(); }
  /// Takes the present materials, and the branch of this state.
  void update(const FlowState& state);
  /// After a solve on the present branch: moves on, unless the state is on it to within `tolerance`
  /// [m]. Returns whether it did. Throws ConvergenceError.
  bool revise(const FlowState& state, double tolerance);

  /// On any rank. The flow's matrix is then not symmetric.
  bool has_dry_cells() const { return has_dry_cells_; }
  /// See UnconfinedCell::dry_share. It is larger while the table is far from its place.
  double dry_share() const { return dry_share_; }
  /// By owned trace, after update(): the head below which it takes no part in the flow.
  const std::vector<double>& lowest_sills() const { return lowest_sills_; }

  std::vector<Cell<dim + 1>> rock;
  std::vector<Cell<dim>> fractures;

private:
  /// Calls visit(cell, side, trace, head) for the sides of the cells that are not excavated.
  template <class Visitor>
  void for_each_side(const FlowState& state, Visitor visit);
  void note_dry_cells();

  const DiscreteModel<dim>& problem_;
  std::vector<double> lowest_sills_;
  bool has_dry_cells_ = false, has_settled_ = false;
  double dry_share_ = UnconfinedCell<dim>::dry_share;
  int n_revisions_ = 0;
};

extern template class WaterTable<2>;
extern template class WaterTable<3>;

} // namespace fissura::detail
