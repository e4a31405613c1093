#pragma once

#include <fissura/discretization/mechanics/construction.h>
#include <fissura/discretization/mechanics/elasticity.h>

namespace fissura {
namespace detail {

/// By owned node: the force that holds it, where it has a Dirichlet condition.
template <int dim>
NodalVectors<dim> reactions(const Elasticity<dim>& elasticity, const NodalVectors<dim>& u,
                            const NodalVectors<dim>& loads) {
  const DiscreteModel<dim>& problem = elasticity.problem();
  const DirichletConditions<dim>& dirichlet = elasticity.dirichlet();
  NodalVectors<dim> sums(u.size());
  const auto is_held = [&](Index node) { return dirichlet.at(node) != nullptr; };
  // The loads hold the prescribed part already.
  const auto free_part = [&](Index node) {
    return is_held(node) ? u[node] - dirichlet.at(node)->displacement : u[node];
  };
  const auto add_cell = [&](Index c, const auto& properties) {
    elasticity.space().for_each_point(
        c, properties, Integrand::quadratic_in_strain, [&](const auto& point) {
          dealii::Tensor<2, dim> gradient;
          for (int b = 0; b < count(point.nodes); ++b)
            gradient += dealii::outer_product(free_part(point.nodes[b]), point.gradients[b]);
          const SymTensor<dim> stress = properties.stress_in_mesh(dealii::symmetrize(gradient));
          for (int a = 0; a < count(point.nodes); ++a)
            if (is_held(point.nodes[a]))
              sums[point.nodes[a]] += point.volume * (stress * point.gradients[a]);
        });
  };
  const auto has_held = [&](const auto& nodes) {
    bool is_any_held = false;
    for (const Index node : nodes)
      is_any_held |= is_held(node);
    return is_any_held;
  };
  for (Index c = 0; c < count(problem.mesh.rock); ++c)
    if (has_held(problem.mesh.rock[c].nodes) && !problem.materials.rock[c].is_excavated)
      add_cell(c, problem.materials.rock[c]);
  for (Index c = 0; c < count(problem.mesh.fractures); ++c) {
    const auto& cell = problem.mesh.fractures[c];
    const auto& layer = problem.materials.fractures[c];
    if (!layer.is_bare && !layer.is_excavated &&
        (has_held(cell.nodes) || has_held(cell.walls[0]) || has_held(cell.walls[1])))
      add_cell(c, layer);
  }
  for_each_spring(problem, [&](Index, Index row, Index column, const auto& block) {
    sums[row] += block * free_part(column);
  });
  for (const auto& held : dirichlet.demands()) {
    const Index node = held.first;
    sums[node] -= loads[node];
    sums[node] -= dirichlet.to_change(node, dirichlet.to_unknowns(node, sums[node]));
  }
  return sums;
}

/// Where two entries hold one node, its reaction does not tell their shares. This moves to each
/// entry what the stress of the cell behind gives its faces there.
template <int dim, class Stress>
void share_corners(const Elasticity<dim>& elasticity, const Stress& stress_of,
                   NodalVectors<dim>& rest, std::vector<Vec<dim>>& forces) {
  const DiscreteModel<dim>& problem = elasticity.problem();
  const Mesh<dim>& mesh = problem.mesh;
  constexpr Index several = -2;
  std::vector<Index> entry_at(mesh.nodes.size(), no_index);
  for (Index f = 0; f < count(mesh.boundary); ++f)
    if (const Index entry = problem.boundaries.faces[f].displacement.entry; entry != no_index)
      for (const Index node : mesh.nodes_on(mesh.boundary[f].nodes))
        entry_at[node] = entry_at[node] == no_index || entry_at[node] == entry ? entry : several;
  const auto is_shared = [&](Index node) { return entry_at[node] == several; };
  std::map<Index, Index> face_at_trace;
  for (Index f = 0; f < count(mesh.boundary); ++f)
    if (const auto& face = mesh.boundary[f];
        problem.boundaries.faces[f].displacement &&
        std::any_of(face.nodes.begin(), face.nodes.end(), is_shared))
      face_at_trace[face.trace] = f;
  for (Index c = 0; c < count(mesh.rock) && !face_at_trace.empty(); ++c) {
    if (std::none_of(mesh.rock[c].nodes.begin(), mesh.rock[c].nodes.end(), is_shared))
      continue;
    for (const Index trace : mesh.rock[c].traces) {
      const auto found = face_at_trace.find(trace);
      if (found == face_at_trace.end() || problem.boundaries.faces[found->second].load ||
          problem.boundaries.faces[found->second].water)
        continue;
      const auto& face = mesh.boundary[found->second];
      const Index entry = problem.boundaries.faces[found->second].displacement.entry;
      const Field& given = problem.model.boundaries[entry].displacement;
      const auto nodes = mesh.nodes_on(face.nodes);
      Vec<dim> force = mesh.frame.template to_mesh<dim>(stress_of(c)) * face.normal;
      if (keeps_initial_shear(problem, found->second)) // which counts as a load
        force -= kept_part<dim>(
            problem, found->second,
            mesh.frame.template to_mesh<dim>(problem.materials.rock[c].initial_stress) *
                face.normal);
      force *= area_vector(mesh.corners(face.nodes)).norm() / nodes.size();
      if (!given.is_set())
        force = (force * face.normal) * face.normal;
      for (int d = 0; d < dim; ++d)
        force[d] = given.is_free(mesh.frame.axes[d], mesh.frame) ? 0 : force[d];
      for (const Index node : nodes)
        if (is_shared(node) && mesh.node_layout.owns(node)) {
          forces[entry] += force;
          rest[node] -= force;
        }
    }
  }
}

} // namespace detail

/// Collective. The force on the rock through each entry of Model::boundaries, in the user's
/// coordinates [N; in 2D per metre]: its tractions, its water, its springs and its reactions.
///
/// `loads` are all that the displacement `u` is in equilibrium with: Elasticity::forces(), and
/// those of the fluid and the contact. `stress_of(cell)` is the total stress of a rock cell.
template <int dim, class Stress>
std::vector<Vec<3>> boundary_forces(const Elasticity<dim>& elasticity, const NodalVectors<dim>& u,
                                    const NodalVectors<dim>& loads, const Stress& stress_of) {
  const DiscreteModel<dim>& problem = elasticity.problem();
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<Vec<dim>> forces(problem.model.boundaries.size());
  const auto add = [&](Index entry, Index node, const Vec<dim>& force) {
    if (mesh.node_layout.owns(node))
      forces[entry] += force;
  };
  detail::for_each_boundary_force(problem, add);
  if (elasticity.history != nullptr)
    detail::Construction<dim>::for_each_rest_force(problem, *elasticity.history, add);
  detail::for_each_spring(problem, [&](Index entry, Index row, Index column, const auto& block) {
    if (mesh.node_layout.owns(row))
      forces[entry] -= block * u[column];
  });
  NodalVectors<dim> rest = detail::reactions(elasticity, u, loads);
  detail::share_corners(elasticity, stress_of, rest, forces);
  for (const auto& [node, demands] : elasticity.dirichlet().demands()) {
    for (Index i = count(demands) - 1; i > 0; --i) {
      const Vec<dim>&axis = elasticity.dirichlet().at(node)->axes[i],
            &direction = demands[i].direction;
      const Vec<dim> part = rest[node] * axis / (direction * axis) * direction;
      forces[demands[i].source.entry] += part;
      rest[node] -= part;
    }
    if (!demands.empty())
      forces[demands[0].source.entry] += rest[node];
  }

  std::vector<double> sums(forces.size() * dim);
  for (Index i = 0; i < count(sums); ++i)
    sums[i] = forces[i / dim][i % dim];
  reduce_each(sums, MPI_SUM, mesh.comm);
  std::vector<Vec<3>> in_world(forces.size());
  for (Index i = 0; i < count(sums); ++i)
    in_world[i / dim][mesh.frame.axes[i % dim]] = sums[i];
  return in_world;
}

} // namespace fissura
