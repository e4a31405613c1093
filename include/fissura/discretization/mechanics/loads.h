#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/spaces/quadrature.h>
#include <fissura/discretization/spaces/strain_points.h>

namespace fissura::detail {

/// Adds the tractions on outer faces and, times the width, on fracture edges. The forces are
/// complete at the owned nodes.
template <int dim>
void add_boundary_forces(const DiscreteModel<dim>& problem, NodalVectors<dim>& forces) {
  const Mesh<dim>& mesh = problem.mesh;
  const auto add = [&](const auto& nodes, const BoundaryAssignment::Source& source,
                       const Vec<dim>& normal, double area) {
    constexpr int n = std::tuple_size_v<std::decay_t<decltype(nodes)>>;
    const BoundaryCondition& entry = problem.model.boundaries[source.entry];
    const auto corners = mesh.corners(nodes);
    const auto all = mesh.nodes_on(nodes);
    for (const auto& at : mesh.order == 1 ? quadratic_rule<n>() : symmetric_rule<n, 4>()) {
      const Site site = mesh.site_at(at.position(corners), source.tag, problem.time());
      const Vec<3> traction = entry.stress.is_set()
                                  ? entry.stress.tensor(site) * mesh.frame.to_world(normal)
                                  : entry.traction.vector(site);
      const auto values = shape_values(mesh.order, at.coordinates);
      for (int k = 0; k < all.size(); ++k)
        forces[all[k]] += area * at.weight * values[k] * site.frame.to_mesh<dim>(traction);
    }
  };

  for (Index f = 0; f < count(mesh.boundary); ++f)
    if (const auto& source = problem.boundaries.faces[f].load) {
      const auto& face = mesh.boundary[f];
      add(face.nodes, source, face.normal, area_vector(mesh.corners(face.nodes)).norm());
    }
  for (Index c = 0; c < count(mesh.fractures); ++c)
    for (int k = 0; k < dim && !problem.materials.fractures[c].is_bare; ++k)
      if (const auto& source = problem.boundaries.edges[mesh.fractures[c].edges[k]].load) {
        // The layer's own outward normal, so that a uniform stress is in equilibrium.
        const auto shape = mesh.shape(mesh.fractures[c]);
        add(without(mesh.fractures[c].nodes, k), source, shape.side_normal(k),
            problem.materials.fractures[c].width * shape.side_measure(k));
      }
}

} // namespace fissura::detail
