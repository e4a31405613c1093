#pragma once

#include <fissura/discretization/open_faces.h>
#include <fissura/discretization/opposed_loads.h>
#include <fissura/discretization/spaces/quadrature.h>
#include <fissura/discretization/spaces/strain_points.h>

#include <numeric>

namespace fissura::detail {

/// Whether a face is held in some directions only, and has no load. It then keeps the shear of the
/// initial stress, which the rock beyond it would carry.
template <int dim>
bool keeps_initial_shear(const DiscreteModel<dim>& problem, Index face) {
  const auto& on = problem.boundaries.faces[face];
  if (!on.displacement || !on.was_held || on.load)
    return false;
  const Field& given = problem.model.boundaries[on.displacement.entry].displacement;
  const Frame& frame = problem.mesh.frame;
  return !given.is_set() || std::any_of(frame.axes.begin(), frame.axes.begin() + dim,
                                        [&](int axis) { return given.is_free(axis, frame); });
}

/// What such a face keeps of an initial traction. A roller keeps the pressure too: on a curved
/// wall, its nodes do not hold quite the same direction.
template <int dim>
Vec<dim> kept_part(const DiscreteModel<dim>& problem, Index face, const Vec<dim>& traction) {
  const Vec<dim>& normal = problem.mesh.boundary[face].normal;
  const Index entry = problem.boundaries.faces[face].displacement.entry;
  return problem.model.boundaries[entry].displacement.is_set()
             ? traction - (traction * normal) * normal
             : traction;
}

/// σ0 at a point on the rim of a rock cell, as the limit from within. In the mesh's axes.
template <int dim>
SymTensor<dim> initial_stress_on_rim(const DiscreteModel<dim>& problem, Index cell,
                                     const Vec<dim>& x) {
  const Mesh<dim>& mesh = problem.mesh;
  const InitialStress stress = problem.materials.initial_stress(Medium::rock, cell);
  if (!stress.may_vary())
    return mesh.frame.template to_mesh<dim>(problem.materials.rock[cell].initial_stress);
  const Vec<dim> inward = 1e-6 * (centroid(mesh.corners(mesh.rock[cell].nodes)) - x);
  const auto at = [&](const Vec<dim>& y) {
    return stress.at(mesh.site_at(y, mesh.rock[cell].tag, problem.time()));
  };
  return mesh.frame.template to_mesh<dim>(SymTensor<3>(2 * at(x + inward) - at(x + 2 * inward)));
}

/// By local outer face: the rock cell behind it.
template <int dim>
std::vector<Index> cells_behind_faces(const Mesh<dim>& mesh) {
  std::vector<Index> cell_at(mesh.trace_layout.n_local(), no_index), cells;
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index trace : mesh.rock[c].traces)
      cell_at[trace] = c;
  cells.reserve(mesh.boundary.size());
  for (const auto& face : mesh.boundary)
    cells.push_back(cell_at[face.trace]);
  return cells;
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

/// Calls visit(entry, node, force) for what the faces that keep their initial shear, and the edges
/// of layers on them, carry.
template <int dim, class Visitor>
void for_each_kept_force(const DiscreteModel<dim>& problem, Visitor visit) {
  const Mesh<dim>& mesh = problem.mesh;
  const auto add = [&](const auto& nodes, Index face, double area, const auto& traction_at) {
    constexpr int n = std::tuple_size_v<std::decay_t<decltype(nodes)>>;
    const auto all = mesh.nodes_on(nodes);
    for (const auto& at : mesh.order == 1 ? quadratic_rule<n>() : symmetric_rule<n, 4>()) {
      const Vec<dim> force =
          area * at.weight *
          kept_part(problem, face, traction_at(at.position(mesh.corners(nodes))));
      const auto values = shape_values(mesh.order, at.coordinates);
      for (int k = 0; k < all.size(); ++k)
        visit(problem.boundaries.faces[face].displacement.entry, all[k], values[k] * force);
    }
  };
  const std::vector<Index> cells = cells_behind_faces(mesh);
  for (Index f = 0; f < count(mesh.boundary); ++f)
    if (const auto& face = mesh.boundary[f];
        cells[f] != no_index && keeps_initial_shear(problem, f))
      add(face.nodes, f, area_vector(mesh.corners(face.nodes)).norm(), [&](const Vec<dim>& x) {
        return initial_stress_on_rim(problem, cells[f], x) * face.normal;
      });
  for (Index c = 0; c < count(mesh.fractures); ++c) {
    const auto& layer = problem.materials.fractures[c];
    for (int k = 0; k < dim && !layer.is_bare && !layer.is_excavated; ++k) {
      const Index e = mesh.fractures[c].edges[k], f = mesh.edges[e].boundary_faces[0];
      if (f == no_index || problem.boundaries.edge_follows_faces[e] == 0 ||
          !keeps_initial_shear(problem, f))
        continue;
      const auto shape = mesh.shape(mesh.fractures[c]);
      add(without(mesh.fractures[c].nodes, k), f, layer.width * shape.side_measure(k),
          [&](const Vec<dim>&) {
            return mesh.frame.template to_mesh<dim>(layer.initial_stress) * shape.side_normal(k);
          });
    }
  }
}

/// The same for all tractions and the standing water, on outer faces and, times the width, on
/// fracture edges. The forces are complete at the owned nodes.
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
  for_each_open_face(problem, [&](const OpenFace<dim>& face, const auto& on) {
    if (on.load || on.water)
      add(face.nodes, on, face.normal, area_vector(mesh.corners(face.nodes)).norm());
  });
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
  for_each_kept_force(problem, visit);
}

/// Adds the forces of what the initial stress, and the pressure of still water, differ by within a
/// cell from their values at its centre. Linear displacements of the rock do not feel that.
template <int dim>
void add_stress_variation(const DiscreteModel<dim>& problem, NodalVectors<dim>& forces) {
  const Mesh<dim>& mesh = problem.mesh;
  const auto add_cell = [&](Medium medium, Index c, const auto& cell, const auto& rule,
                            const auto& for_each_point_at) {
    const CellProperties<dim>& p = problem.materials.of(medium, c);
    const InitialStress stress = problem.materials.initial_stress(medium, c);
    const bool has_pressure = !stress.refers_to_initial_head();
    if (p.is_excavated || !(stress.may_vary() ||
                            (mesh.order == 2 && has_pressure && !problem.model.gravity.up.empty())))
      return;
    for (const auto& at : rule) {
      const Site site =
          mesh.site_at(at.position(mesh.corners(cell.nodes)), cell.tag, problem.time());
      const auto excess = mesh.frame.template to_mesh<dim>(
          SymTensor<3>(stress.within_cell(site, p) - p.initial_stress));
      for_each_point_at(at, [&](const auto& point) {
        for (int a = 0; a < count(point.nodes); ++a)
          forces[point.nodes[a]] -= point.volume * (excess * point.gradients[a]);
      });
    }
  };
  for (Index c = 0; c < count(mesh.rock) && mesh.order == 2; ++c)
    add_cell(Medium::rock, c, mesh.rock[c], quadratic_rule<dim + 1>(),
             [&](const auto& at, auto visit) {
               visit(rock_point<2>(mesh, c, at.coordinates, at.weight));
             });
  for (Index c = 0; c < count(mesh.fractures); ++c)
    if (const auto& layer = problem.materials.fractures[c]; !layer.is_bare)
      add_cell(Medium::fracture, c, mesh.fractures[c], symmetric_rule<dim, 4>(),
               [&](const auto& at, auto visit) {
                 for (int wall = 0; wall < mesh.fractures[c].n_walls; ++wall)
                   if (mesh.order == 1)
                     visit(layer_point<1>(mesh, c, layer, wall, at.coordinates, at.weight));
                   else
                     visit(layer_point<2>(mesh, c, layer, wall, at.coordinates, at.weight));
               });
}

} // namespace fissura::detail
