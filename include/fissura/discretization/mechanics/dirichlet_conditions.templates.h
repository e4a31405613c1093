#pragma once

#include <fissura/base/errors.h>
#include <fissura/discretization/mechanics/dirichlet_conditions.h>
#include <fissura/discretization/mechanics/free_motions.h>

#include <map>
#include <numeric>

namespace fissura {
namespace detail {

template <int dim>
using Demands = std::vector<typename DirichletConditions<dim>::Demand>;

/// The conditions of all faces and fracture edges around each owned node.
template <int dim>
std::map<Index, Demands<dim>> collect_demands(const Mesh<dim>& mesh, const Model& model,
                                              const BoundaryAssignment& assignment) {
  std::map<Index, Demands<dim>> demands;
  const auto add = [&](const auto& nodes, const BoundaryAssignment::Source& source,
                       const Vec<dim>& weighted_normal) {
    for (const Index node : nodes) {
      if (!source || !mesh.node_layout.owns(node))
        continue;
      const Field& displacement = model.boundaries[source.entry].displacement;
      if (!displacement.is_set())
        demands[node].push_back({weighted_normal, true, source});
      for (int d = 0; d < dim && displacement.is_set(); ++d)
        if (!displacement.is_free(mesh.frame.axes[d], mesh.frame))
          demands[node].push_back({dealii::Point<dim>::unit_vector(d), false, source});
    }
  };
  const auto weighted_normal = [&](Index face) {
    return area_vector(mesh.corners(mesh.boundary[face].nodes)).norm() * mesh.boundary[face].normal;
  };

  for (Index face = 0; face < count(mesh.boundary); ++face)
    add(mesh.boundary[face].nodes, assignment.faces[face].displacement, weighted_normal(face));
  for (const auto& cell : mesh.fractures)
    for (int k = 0; k < dim; ++k) {
      const Index e = cell.edges[k];
      const auto& edge = mesh.edges[e];
      if (edge.boundary_faces[0] == no_index && assignment.edges[e].displacement)
        add(edge.nodes, assignment.edges[e].displacement, mesh.shape(cell).side_normal(k));
      for (const Index face : edge.boundary_faces)
        if (face != no_index)
          add(edge.nodes,
              assignment.edge_follows_faces[e] != 0 ? assignment.faces[face].displacement
                                                    : assignment.edges[e].displacement,
              weighted_normal(face));
    }
  return demands;
}

/// Later entries first, with the normals of one smooth wall merged and made unit.
template <int dim>
Demands<dim> merge_normals(Demands<dim> demands) {
  std::stable_sort(demands.begin(), demands.end(),
                   [](const auto& a, const auto& b) { return a.source.entry > b.source.entry; });
  const double smooth = std::cos(29.9 * pi / 180);
  const Index n = count(demands);
  std::vector<Index> wall(n); // by chains of near normals, so that their order does not matter
  std::iota(wall.begin(), wall.end(), 0);
  for (Index i = 0; i < n; ++i)
    for (Index j = 0; j < i; ++j) {
      const Vec<dim>&a = demands[i].direction, &b = demands[j].direction;
      if (demands[i].is_normal && demands[j].is_normal && a * b > smooth * a.norm() * b.norm())
        std::replace(wall.begin(), wall.end(), Index{std::max(wall[i], wall[j])},
                     Index{std::min(wall[i], wall[j])});
    }
  for (Index i = 0; i < n; ++i)
    if (wall[i] != i)
      demands[wall[i]].direction += demands[i].direction;
  Demands<dim> merged;
  for (Index i = 0; i < n; ++i)
    if (const double length = demands[i].direction.norm(); wall[i] == i && length > 0) {
      merged.push_back(demands[i]);
      merged.back().direction /= length;
    }
  return merged;
}

/// Gram–Schmidt: makes `direction` the next of n axes, unless it lies too near their span.
template <int dim>
bool extend_axes(dealii::Tensor<2, dim>& axes, int& n, Vec<dim> direction, double least_rest) {
  for (int i = 0; i < n; ++i)
    direction -= (direction * axes[i]) * axes[i];
  if (n == dim || direction.norm() < least_rest)
    return false;
  axes[n++] = direction / direction.norm();
  return true;
}

} // namespace detail

template <int dim>
DirichletConditions<dim>::DirichletConditions(const Mesh<dim>& mesh, const Model& model,
                                              const BoundaryAssignment& assignment,
                                              const detail::DistributedSpace& node_space)
    : mesh_(mesh), model_(model), node_space_(node_space),
      condition_of_node_(mesh.nodes.size(), no_index) {
  using namespace detail;
  // Each owner finds its nodes' fixed axes, and passes them on as one vector field per axis.
  std::array<std::vector<double>, dim> fixed_axes;
  fixed_axes.fill(std::vector<double>(mesh.nodes.size() * dim));
  for (const auto& [node, all] : collect_demands(mesh, model, assignment)) {
    auto& kept = demands_.emplace_back(node, Demands<dim>()).second;
    dealii::Tensor<2, dim> axes;
    int n_fixed = 0;
    for (const Demand& demand : merge_normals<dim>(all))
      if (extend_axes(axes, n_fixed, demand.direction, 1e-3))
        kept.push_back(demand);
    for (int i = 0; i < dim * dim; ++i)
      fixed_axes[i / dim][node * dim + i % dim] = axes[i / dim][i % dim];
  }
  for (auto& field : fixed_axes)
    node_space.update_ghosts(field);

  for (Index node = 0; node < count(mesh.nodes); ++node) {
    Condition condition;
    for (int i = 0; i < dim; ++i) {
      for (int d = 0; d < dim; ++d)
        condition.axes[i][d] = fixed_axes[i][node * dim + d];
      condition.n_fixed += condition.axes[i].norm_square() > 0 ? 1 : 0;
    }
    if (condition.n_fixed == 0)
      continue;
    for (int d = 0, n = condition.n_fixed; d < dim; ++d)
      extend_axes<dim>(condition.axes, n, dealii::Point<dim>::unit_vector(d), 0.5);
    condition_of_node_[node] = count(conditions_);
    conditions_.push_back(condition);
  }
  check_no_free_motion(mesh, *this);
}

template <int dim>
void DirichletConditions<dim>::set_time(double time) {
  std::vector<double> values(mesh_.nodes.size() * dim);
  collectively(mesh_.comm, [&] {
    for (const auto& [node, demands] : demands_) {
      Vec<dim> displacement;
      for (Index i = 0; i < count(demands); ++i) {
        const auto& [direction, is_normal, source] = demands[i];
        const BoundaryCondition& entry = model_.boundaries[source.entry];
        const Site site = mesh_.site_at(mesh_.nodes[node].position, source.tag, time);
        const double given =
            is_normal ? entry.normal_displacement.scalar(site)
                      : direction * site.frame.to_mesh<dim>(entry.displacement.vector(site));
        // Axis i is normal to all earlier demands, so it leaves them met.
        const Vec<dim>& axis = at(node)->axes[i];
        displacement += (given - direction * displacement) / (direction * axis) * axis;
      }
      std::copy(displacement.begin_raw(), displacement.end_raw(), &values[node * dim]);
    }
  });
  node_space_.update_ghosts(values);
  for (Index node = 0; node < count(mesh_.nodes); ++node)
    for (int d = 0; d < dim && condition_of_node_[node] != no_index; ++d)
      conditions_[condition_of_node_[node]].displacement[d] = values[node * dim + d];
  moves_ = any_rank(std::any_of(values.begin(), values.end(), [](double v) { return v != 0; }),
                    mesh_.comm);
}

} // namespace fissura
