#pragma once

#include "wall_facets.h"

namespace fissura::detail {

template <int dim>
struct BoltHead {
  Vec<dim> position;
  Index facet;
};

/// Evenly along rings, which lie evenly along the wall's own axis: the direction that is most
/// nearly in all its facets. The spacings are fitted to the wall's size, and do not depend on its
/// mesh.
template <int dim>
std::vector<BoltHead<dim>> bolt_heads(const std::vector<WallFacet<dim>>& facets, double spacing);

} // namespace fissura::detail
