#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/spaces/quadrature.h>
#include <fissura/discretization/spaces/strain_points.h>

namespace fissura::detail {

/// Of an entry's `traction` or `stress`, in the user's coordinates.
inline Vec<3> given_traction(const BoundaryCondition& entry, const Vec<3>& normal,
                             const Site& site) {
  return entry.stress.is_set() ? entry.stress.tensor(site) * normal : entry.traction.vector(site);
}

inline double water_pressure(const Model& model, const BoundaryCondition& entry, const Site& site) {
  return model.specific_weight() *
         std::max(0.0, entry.water_level.scalar(site) - model.elevation(site));
}

/// Calls visit(entry, node, force) for the tractions and the standing water on outer faces and,
/// times the width, on fracture edges. The forces are complete at the owned nodes.
template <int dim, class Visitor>
void for_each_boundary_force(const DiscreteModel<dim>& problem, Visitor visit) {
  const Mesh<dim>& mesh = problem.mesh;
  const auto add = [&](const auto& nodes, const BoundaryAssignment::Conditions& conditions,
                       const Vec<dim>& normal, double area) {
    constexpr int n = std::tuple_size_v<std::decay_t<decltype(nodes)>>;
    const auto corners = mesh.corners(nodes);
    const auto all = mesh.nodes_on(nodes);
    for (const auto* source : {&conditions.load, &conditions.water}) {
      if (!*source)
        continue;
      const BoundaryCondition& entry = problem.model.boundaries[source->entry];
      for (const auto& at : mesh.order == 1 ? quadratic_rule<n>() : symmetric_rule<n, 4>()) {
        const Site site = mesh.site_at(at.position(corners), source->tag, problem.time());
        const Vec<dim> traction =
            source == &conditions.water
                ? -water_pressure(problem.model, entry, site) * normal
                : site.frame.to_mesh<dim>(given_traction(entry, mesh.frame.to_world(normal), site));
        const auto values = shape_values(mesh.order, at.coordinates);
        for (int k = 0; k < all.size(); ++k)
          visit(source->entry, all[k], area * at.weight * values[k] * traction);
      }
    }
  };
  for (Index f = 0; f < count(mesh.boundary); ++f)
    if (const auto& on = problem.boundaries.faces[f]; on.load || on.water) {
      const auto& face = mesh.boundary[f];
      add(face.nodes, on, face.normal, area_vector(mesh.corners(face.nodes)).norm());
    }
  for (Index c = 0; c < count(mesh.fractures); ++c) {
    const auto& layer = problem.materials.fractures[c];
    for (int k = 0; k < dim && !layer.is_bare && !layer.is_excavated; ++k)
      if (const auto& on = problem.boundaries.edges[mesh.fractures[c].edges[k]];
          on.load || on.water) {
        // The layer's own outward normal, so that a uniform stress is in equilibrium.
        const auto shape = mesh.shape(mesh.fractures[c]);
        add(without(mesh.fractures[c].nodes, k), on, shape.side_normal(k),
            layer.width * shape.side_measure(k));
      }
  }
}

} // namespace fissura::detail
