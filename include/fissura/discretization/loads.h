#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/elasticity.h>

namespace fissura::detail {

/// Calls visit(point, properties, cell) for each local rock cell.
template <int dim, class Visitor>
void for_each_rock_point(const DiscreteModel<dim>& problem, Visitor visit) {
  for (Index c = 0; c < count(problem.mesh.rock); ++c)
    visit(rock_point(problem.mesh, c), problem.materials.rock[c], c);
}

/// The same for each point of `rule` in each half of each local fracture cell.
template <int dim, class Visitor>
void for_each_layer_point(const DiscreteModel<dim>& problem,
                          const std::vector<BarycentricPoint<dim>>& rule, Visitor visit) {
  for (Index c = 0; c < count(problem.mesh.fractures); ++c) {
    const auto& properties = problem.materials.fractures[c];
    for (int wall = 0; wall < problem.mesh.fractures[c].n_walls; ++wall)
      for (const auto& at : rule)
        visit(layer_point(problem.mesh, c, properties, wall, at), properties, c);
  }
}

// Forces are by local node, in the mesh's axes. They are complete at the owned nodes.

/// Adds ∫ f·z − σ0:ε(z).
template <int dim>
void add_volume_forces(const DiscreteModel<dim>& problem, std::vector<Vec<dim>>& forces) {
  const auto add = [&](int n_carrying) {
    return [&, n_carrying](const auto& point, const CellProperties<dim>& material, Index) {
      const auto stress = problem.mesh.frame.template to_mesh<dim>(material.initial_stress);
      for (int a = 0; a < count(point.nodes); ++a) {
        forces[point.nodes[a]] -= point.volume * (stress * point.gradients[a]);
        if (a < n_carrying)
          forces[point.nodes[a]] += point.volume / n_carrying * material.body_force;
      }
    };
  };
  for_each_rock_point(problem, add(dim + 1));
  for_each_layer_point<dim>(problem, {centre_point<dim>()}, add(dim));
}

/// Adds the tractions on outer faces and, times the width, on fracture edges.
template <int dim>
void add_boundary_forces(const DiscreteModel<dim>& problem, double time,
                         std::vector<Vec<dim>>& forces) {
  const Mesh<dim>& mesh = problem.mesh;
  const auto add = [&](const auto& nodes, const BoundaryAssignment::Source& source,
                       const Vec<dim>& normal, double area) {
    constexpr int n = std::tuple_size_v<std::decay_t<decltype(nodes)>>;
    const BoundaryCondition& entry = problem.model.boundaries[source.entry];
    const auto corners = mesh.corners(nodes);
    for (const auto& at : quadratic_rule<n>()) {
      Vec<dim> position = corners[0];
      for (int k = 1; k < n; ++k)
        position += at.coordinates[k] * (corners[k] - corners[0]);
      const Site site = mesh.site_at(position, source.tag, time);
      const Vec<3> traction = entry.stress.is_set()
                                  ? entry.stress.tensor(site) * mesh.frame.to_world(normal)
                                  : entry.traction.vector(site);
      for (int k = 0; k < n; ++k)
        forces[nodes[k]] +=
            area * at.weight * at.coordinates[k] * site.frame.to_mesh<dim>(traction);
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

/// Adds ρg ∫ α (h − h_ref) div z for piezometric cell heads h.
template <int dim>
void add_fluid_forces(const DiscreteModel<dim>& problem, const std::vector<double>& rock_heads,
                      const std::vector<double>& fracture_heads, std::vector<Vec<dim>>& forces) {
  const double weight = problem.model.specific_weight();
  const auto add = [&](const std::vector<double>& heads) {
    return [&](const auto& point, const CellProperties<dim>& material, Index c) {
      const double push =
          point.volume * weight * material.biot * (heads[c] - material.reference_head);
      for (int a = 0; a < count(point.nodes); ++a)
        forces[point.nodes[a]] += push * point.gradients[a];
    };
  };
  for_each_rock_point(problem, add(rock_heads));
  for_each_layer_point<dim>(problem, {centre_point<dim>()}, add(fracture_heads));
}

} // namespace fissura::detail
