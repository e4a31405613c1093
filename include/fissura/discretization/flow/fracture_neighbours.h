#pragma once

#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// The standing fracture cells that have a vertex in common with each owned one.
struct FractureNeighbours {
  struct Neighbour {
    Index cell;
    /// Whether the owned cell is intact, and a joint through that vertex would slip before it
    /// breaks (Gu and Weng, 2010). That is decided within centimetres of the tip, so no cell sees
    /// it.
    bool is_behind_joint;
  };

  /// It takes the problem's initial stress.
  template <int dim>
  explicit FractureNeighbours(const DiscreteModel<dim>& problem);

  std::vector<std::vector<Neighbour>> of;
};

} // namespace fissura::detail
