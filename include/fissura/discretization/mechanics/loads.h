#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/spaces/quadrature.h>
#include <fissura/discretization/spaces/strain_points.h>

#include <numeric>

namespace fissura::detail {

/// Of an entry's `traction` or `stress`, in the user's coordinates.
inline Vec<3> given_traction(const BoundaryCondition& entry, const Vec<3>& normal,
                             const Site& site) {
  return entry.stress.is_set() ? entry.stress.tensor(site) * normal : entry.traction.vector(site);
}

/// The rule for the part of a simplex in which a linear `depth`, given at its corners, is positive.
template <int n>
std::vector<BarycentricPoint<n>>
rule_under_water(const std::vector<BarycentricPoint<n>>& rule,
                 const std::array<double, std::size_t{n}>& depths) {
  using Coordinates = Vec<n>;
  std::vector<Coordinates> wet;
  for (int i = 0; i < n; ++i) {
    const int j = (i + 1) % n;
    const Coordinates from = dealii::Point<n>::unit_vector(i),
                      to = dealii::Point<n>::unit_vector(j);
    if (depths[i] > 0)
      wet.push_back(from);
    if ((depths[i] > 0) != (depths[j] > 0) && (n == 3 || i == 0))
      wet.push_back(from + depths[i] / (depths[i] - depths[j]) * (to - from));
  }
  std::vector<BarycentricPoint<n>> points;
  for (int last = n - 1; last < count(wet); ++last) { // a fan of simplices
    dealii::Tensor<2, n> part;
    for (int k = 0; k < n; ++k)
      part[k] = wet[k == 0 ? 0 : last - (n - 1) + k];
    for (const auto& at : rule) {
      auto& point = points.emplace_back(
          BarycentricPoint<n>{{}, at.weight * std::abs(dealii::determinant(part))});
      for (int ki = 0; ki < n * n; ++ki)
        point.coordinates[ki % n] += at.coordinates[ki / n] * part[ki / n][ki % n];
    }
  }
  return points;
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
    const auto& rule = mesh.order == 1 ? quadratic_rule<n>() : symmetric_rule<n, 4>();
    const auto apply = [&](Index entry, const BarycentricPoint<n>& at, const Vec<dim>& traction) {
      const auto values = shape_values(mesh.order, at.coordinates);
      for (int k = 0; k < all.size(); ++k)
        visit(entry, all[k], area * at.weight * values[k] * traction);
    };
    if (const auto& source = conditions.load)
      for (const auto& at : rule) {
        const Site site = mesh.site_at(at.position(corners), source.tag, problem.time());
        apply(source.entry, at,
              site.frame.to_mesh<dim>(given_traction(problem.model.boundaries[source.entry],
                                                     mesh.frame.to_world(normal), site)));
      }
    if (const auto& source = conditions.water) {
      std::array<double, n> depths{};
      for (int k = 0; k < n; ++k) {
        const Site site = mesh.site_at(corners[k], source.tag, problem.time());
        depths[k] = problem.model.boundaries[source.entry].water_level.scalar(site) -
                    problem.model.elevation(site);
      }
      for (const auto& at : rule_under_water<n>(rule, depths))
        apply(source.entry, at,
              -problem.model.specific_weight() *
                  std::inner_product(depths.begin(), depths.end(), at.coordinates.begin(), 0.0) *
                  normal);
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
