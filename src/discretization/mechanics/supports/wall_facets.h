#pragma once

#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// A face of the rock that is a wall, or will be one once the rock beyond it is dug.
template <int dim>
struct WallFacet {
  using Position = std::array<double, dim>;

  std::array<Position, dim> corners; ///< Ascending.
  Position normal;                   ///< Out of the rock.
  std::array<GlobalIndex, n_simplex_nodes(dim, 2)> nodes;
  std::array<char, dim> is_held; ///< By its side: whether that lies on a held outer face.
  int rank;                      ///< That owns its cell, and knows the next two.
  Index cell, beyond;            ///< The second is no_index on an outer face.

  static Vec<dim> vector_of(const Position& position) {
    Vec<dim> x;
    std::copy(position.begin(), position.end(), components_of(x));
    return x;
  }
  std::array<Vec<dim>, dim> points() const {
    std::array<Vec<dim>, dim> all;
    std::transform(corners.begin(), corners.end(), all.begin(), vector_of);
    return all;
  }
  /// On its own rank.
  bool is_open(const DiscreteModel<dim>& problem) const {
    const auto has_been_dug = [&](Index c) {
      return !problem.excavation.dug_since.empty() &&
             problem.excavation.dug_since[c] <= problem.time();
    };
    return !has_been_dug(cell) && (beyond == no_index || has_been_dug(beyond));
  }
};

/// Collective. Those of all ranks that are selected, in an order that does not depend on the
/// partition. Throws InputError if there are none.
template <int dim>
std::vector<WallFacet<dim>> wall_facets(const DiscreteModel<dim>& problem,
                                        const Selection& selection);

} // namespace fissura::detail
