#pragma once

#include <fissura/base/geometry.h>

#include <vector>

namespace fissura::detail {

/// One of the frictionless contacts between the same two nodes.
template <int dim>
struct Facet {
  Vec<dim> normal;
  double area, pressure;
};

/// On a rough fracture two nodes may touch along more normals than they have directions, and only
/// the sum of the forces is determined. This shares it out as slightly elastic walls would: with
/// pressures max(0, n·w) for some closure w, which is the least ∫ p².
template <int dim>
void even_out_pressures(std::vector<Facet<dim>>& facets) {
  constexpr int most_steps = 10;
  Vec<dim> force;
  for (const auto& facet : facets)
    force += facet.area * facet.pressure * facet.normal;
  Vec<dim> closure;
  for (int step = 0; step < most_steps && force.norm() > 0; ++step) {
    dealii::Tensor<2, dim> stiffness;
    Vec<dim> rest = force;
    for (const auto& [normal, area, pressure] : facets)
      if (normal * closure >= 0) {
        stiffness += area * dealii::outer_product(normal, normal);
        rest -= area * (normal * closure) * normal;
      }
    if (rest.norm() <= 1e-9 * force.norm()) {
      for (auto& facet : facets)
        facet.pressure = std::max(0.0, facet.normal * closure);
      return;
    }
    // The normals need not span all directions.
    stiffness += 1e-6 * dealii::trace(stiffness) *
                 dealii::Tensor<2, dim>(dealii::unit_symmetric_tensor<dim>());
    closure += dealii::invert(stiffness) * rest;
  }
}

} // namespace fissura::detail
