#pragma once

#include <fissura/base/text.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/spaces/quadrature.h>
#include <fissura/discretization/spaces/shape_functions.h>

namespace fissura::detail {

/// Calls visit(entry, row, column, stiffness) for the blocks of ∫ k (u·n)(z·n) over the faces that
/// lie on an elastic bed. Rows and columns are nodes. Throws InputError for a negative k.
template <int dim, class Visitor>
void for_each_spring(const DiscreteModel<dim>& problem, Visitor visit) {
  const Mesh<dim>& mesh = problem.mesh;
  for (Index f = 0; f < count(mesh.boundary); ++f) {
    const auto& source = problem.boundaries.faces[f].spring;
    if (!source)
      continue;
    const auto& face = mesh.boundary[f];
    const auto corners = mesh.corners(face.nodes);
    const auto nodes = mesh.nodes_on(face.nodes);
    const Field& spring = problem.model.boundaries[source.entry].spring;
    const Site site = mesh.site_at(centroid(corners), source.tag, problem.time());
    const double stiffness = spring.scalar(site);
    if (!(stiffness > 0))
      spring.fail(site, concat("is ", stiffness), "A spring must be positive.");
    const auto bed =
        stiffness * area_vector(corners).norm() * dealii::outer_product(face.normal, face.normal);
    for (const auto& at : mesh.order == 1 ? quadratic_rule<dim>() : symmetric_rule<dim, 4>()) {
      const auto values = shape_values(mesh.order, at.coordinates);
      for (int a = 0; a < nodes.size(); ++a)
        for (int b = 0; b < nodes.size(); ++b)
          visit(source.entry, nodes[a], nodes[b], at.weight * values[a] * values[b] * bed);
    }
  }
}

} // namespace fissura::detail
