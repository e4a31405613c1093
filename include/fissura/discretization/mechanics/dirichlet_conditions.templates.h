#pragma once

#include <fissura/base/errors.h>
#include <fissura/discretization/mechanics/dirichlet_conditions.h>
#include <fissura/discretization/mechanics/free_motions.h>
#include <fissura/discretization/open_faces.h>

#include <map>
#include <numeric>

namespace fissura {
namespace detail {

template <int dim>
using Demands = std::vector<typename DirichletConditions<dim>::Demand>;

/// By local node: whether a fracture divides the rock there.
template <int dim>
std::vector<char> split_nodes(const Mesh<dim>& mesh) {
  std::vector<char> is_split(mesh.nodes.size());
  for (const auto& cell : mesh.fractures) {
    const auto own = mesh.nodes_on(cell.nodes);
    const auto first = mesh.nodes_on(cell.walls[0]), second = mesh.nodes_on(cell.walls[1]);
    for (int k = 0; k < own.size(); ++k)
      if (first[k] != second[k])
        is_split[own[k]] = is_split[first[k]] = is_split[second[k]] = 1;
  }
  return is_split;
}

/// The conditions of all faces and fracture edges around each owned node.
template <int dim>
std::map<Index, Demands<dim>> collect_demands(const DiscreteModel<dim>& problem) {
  const Mesh<dim>& mesh = problem.mesh;
  const Model& model = problem.model;
  const BoundaryAssignment& assignment = problem.boundaries;
  const std::vector<char> is_split = split_nodes(mesh);
  std::map<Index, Demands<dim>> demands;
  std::map<std::pair<Index, Index>, std::vector<Vec<dim>>> approaches; // by node and entry
  const auto add = [&](const auto& corners, const BoundaryAssignment::Source& source,
                       const Vec<dim>& weighted_normal, Index face) {
    for (const Index node : mesh.nodes_on(corners)) {
      if (!source || !mesh.node_layout.owns(node))
        continue;
      const Field& displacement = model.boundaries[source.entry].displacement;
      if (!displacement.is_set())
        demands[node].push_back({weighted_normal, true, source});
      for (int d = 0; d < dim && displacement.is_set(); ++d)
        if (!displacement.is_free(mesh.frame.axes[d], mesh.frame))
          demands[node].push_back({dealii::Point<dim>::unit_vector(d), false, source});
      if (is_split[node] != 0 && face != no_index)
        approaches[{node, source.entry}].push_back(
            centroid(mesh.corners(mesh.boundary[face].nodes)) - mesh.nodes[node].position);
    }
  };
  const auto add_on_face = [&](const auto& corners, const auto& source, Index face) {
    const auto& own = mesh.boundary[face];
    add(corners, source, area_vector(mesh.corners(own.nodes)).norm() * own.normal, face);
  };

  for (Index face = 0; face < count(mesh.boundary); ++face)
    add_on_face(mesh.boundary[face].nodes, assignment.faces[face].displacement, face);
  for_each_open_face(problem, [&](const OpenFace<dim>& face, const auto& on) {
    if (problem.excavation.drains(face.trace))
      add(face.nodes, on.displacement, area_vector(mesh.corners(face.nodes)).norm() * face.normal,
          no_index);
  });
  for (const auto& cell : mesh.fractures)
    for (int k = 0; k < dim && !problem.excavation.drains(cell.trace); ++k) {
      const Index e = cell.edges[k];
      const auto& edge = mesh.edges[e];
      if (edge.boundary_faces[0] == no_index && assignment.edges[e].displacement)
        add(edge.nodes, assignment.edges[e].displacement, mesh.shape(cell).side_normal(k),
            no_index);
      for (const Index face : edge.boundary_faces)
        if (face != no_index && assignment.edge_follows_faces[e] != 0)
          add_on_face(edge.nodes, assignment.faces[face].displacement, face);
        else if (face != no_index)
          add_on_face(edge.nodes, assignment.edges[e].displacement, face);
    }
  for (auto& [node, at_node] : demands)
    for (auto& demand : at_node)
      if (const auto found = approaches.find({node, demand.source.entry});
          found != approaches.end())
        demand.approaches = found->second;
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
DirichletConditions<dim>::DirichletConditions(const DiscreteModel<dim>& problem,
                                              const detail::DistributedSpace& node_space)
    : mesh_(problem.mesh), model_(problem.model), node_space_(node_space),
      condition_of_node_(mesh_.nodes.size(), no_index) {
  const Mesh<dim>& mesh = mesh_;
  using namespace detail;
  // Each owner finds its nodes' fixed axes, and passes them on as one vector field per axis.
  std::array<std::vector<double>, dim> fixed_axes;
  fixed_axes.fill(std::vector<double>(mesh.nodes.size() * dim));
  for (const auto& [node, all] : collect_demands(problem)) {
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
  check_nothing_is_dug_free(problem, *this);
  check_no_free_motion(problem, *this);
}

template <int dim>
double DirichletConditions<dim>::demanded(Index node, const Demand& demand, double time) const {
  const BoundaryCondition& entry = model_.boundaries[demand.source.entry];
  const auto value = [&](const Vec<dim>& x) {
    const Site site = mesh_.site_at(x, demand.source.tag, time);
    return demand.is_normal
               ? entry.normal_displacement.scalar(site)
               : demand.direction * site.frame.to_mesh<dim>(entry.displacement.vector(site));
  };
  // A wall takes the limit from its own side, and a node between walls the mean of theirs.
  const auto limit = [&](const Vec<dim>& x) {
    constexpr double inset = 1e-6;
    double sum = 0;
    for (const Vec<dim>& way : demand.approaches)
      sum += 2 * value(x + inset * way) - value(x + 2 * inset * way);
    return demand.approaches.empty() ? value(x) : sum / count(demand.approaches);
  };
  const Vec<dim>& x = mesh_.nodes[node].position;
  const double middle = limit(x);
  if (!mesh_.is_midside(node))
    return middle;
  // The parabola through three inner points, as the ends may lie on a jump.
  const Vec<dim> quarter = (mesh_.nodes[mesh_.edge_ends[node][0]].position - x) / 2;
  return middle - 2 * (limit(x + quarter) + limit(x - quarter) - 2 * middle);
}

template <int dim>
void DirichletConditions<dim>::set_time(double time) {
  std::vector<double> values(mesh_.nodes.size() * dim);
  collectively(mesh_.comm, [&] {
    for (const auto& [node, demands] : demands_) {
      Vec<dim> displacement;
      for (Index i = 0; i < count(demands); ++i) {
        const Vec<dim>& direction = demands[i].direction;
        const double given = demanded(node, demands[i], time);
        // Axis i is normal to all earlier demands, so it leaves them met.
        const Vec<dim>& axis = at(node)->axes[i];
        displacement += (given - direction * displacement) / (direction * axis) * axis;
      }
      std::copy_n(components_of(displacement), dim, &values[node * dim]);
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
