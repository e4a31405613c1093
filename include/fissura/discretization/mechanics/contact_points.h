#pragma once

#include <fissura/base/disjoint_sets.h>
#include <fissura/discretization/cell_materials.h>
#include <fissura/discretization/mechanics/contact_constraints.h>

#include <map>
#include <vector>

namespace fissura {

/// A place where the walls may touch: `clearance + normal · jump ≥ 0`.
template <int dim>
struct ContactPoint {
  /// A corner of a fracture cell that the point stands for; at order 2 also a midside node.
  struct Corner {
    Index cell;
    int number; ///< In the order of Mesh::node_order(), which all ranks agree on.
    double area;
  };

  std::vector<std::pair<Index, double>> terms; ///< Node and weight; they sum to the walls' jump.
  Vec<dim> normal;
  double clearance = 0; ///< δ − δ_min
  double area = 0;
  std::vector<Corner> corners;

  Vec<dim> jump(const std::vector<Vec<dim>>& displacement) const {
    Vec<dim> sum;
    for (const auto& [node, weight] : terms)
      sum += weight * displacement[node];
    return sum;
  }

  /// Orthonormal rows: the direction in which the walls close, then the tangents.
  dealii::Tensor<2, dim> axes() const {
    dealii::Tensor<2, dim> rows;
    rows[0] = -normal;
    if constexpr (dim == 2) {
      rows[1] = dealii::cross_product_2d(normal);
    } else {
      const int far_axis = std::abs(normal[0]) < 0.6 ? 0 : 1;
      rows[1] = dealii::cross_product_3d(normal, Point::unit_vector(far_axis));
      rows[1] /= rows[1].norm();
      rows[2] = dealii::cross_product_3d(normal, rows[1]);
    }
    return rows;
  }
};

namespace detail {

template <int dim>
void add_cell_point(const Mesh<dim>& mesh, Index c, double clearance,
                    std::vector<ContactPoint<dim>>& points) {
  const auto& cell = mesh.fractures[c];
  ContactPoint<dim> point{{}, cell.normal, clearance, mesh.shape(cell).measure, {}};
  const auto first = mesh.nodes_on(cell.walls[0]), second = mesh.nodes_on(cell.walls[1]);
  const double share = 1.0 / first.size();
  for (int k = 0; k < first.size(); ++k) {
    point.corners.push_back({c, k, point.area / first.size()});
    if (first[k] != second[k])
      point.terms.insert(point.terms.end(), {{first[k], share}, {second[k], -share}});
  }
  if (!point.terms.empty())
    points.push_back(point);
}

/// The corners of cells that meet in one pair of nodes, each as a point of its own.
template <int dim>
using CornersByPair = std::map<std::pair<Index, Index>, std::vector<ContactPoint<dim>>>;

template <int dim>
void add_corners(const Mesh<dim>& mesh, Index c, double clearance, CornersByPair<dim>& corners) {
  const auto& cell = mesh.fractures[c];
  const auto first = mesh.nodes_on(cell.walls[0]), second = mesh.nodes_on(cell.walls[1]);
  const double area = mesh.shape(cell).measure / first.size();
  const auto order = mesh.node_order(first);
  for (int number = 0; number < order.size(); ++number) {
    const int k = order[number];
    const Index low = std::min(first[k], second[k]), high = std::max(first[k], second[k]);
    if (low != high && mesh.node_layout.owns(low))
      corners[{low, high}].push_back({{{low, 1.0}, {high, -1.0}},
                                      low == first[k] ? cell.normal : -cell.normal,
                                      clearance,
                                      area,
                                      {{c, number, area}}});
  }
}

/// Corners share a constraint unless they meet at an angle. They are grouped by chains of near
/// normals, so that their order, which depends on the partition, does not matter.
template <int dim>
void add_node_points(const std::vector<ContactPoint<dim>>& corners,
                     std::vector<ContactPoint<dim>>& points) {
  const double smooth = std::cos(pi / 18);
  DisjointSets groups(corners.size());
  for (Index i = 0; i < count(corners); ++i)
    for (Index j = 0; j < i; ++j)
      if (corners[i].normal * corners[j].normal > smooth)
        groups.unite(i, j);
  for (Index first = 0; first < count(corners); ++first) {
    if (groups.find(first) != first)
      continue;
    ContactPoint<dim> point{corners[first].terms, {}, HUGE_VAL, 0, {}};
    for (Index i = first; i < count(corners); ++i)
      if (groups.find(i) == first) {
        point.normal += corners[i].area * corners[i].normal;
        point.area += corners[i].area;
        point.clearance = std::min(point.clearance, corners[i].clearance);
        point.corners.push_back(corners[i].corners[0]);
      }
    points.push_back(std::move(point));
  }
}

/// The points that this rank owns. Places where the walls share their nodes have none.
template <int dim>
std::vector<ContactPoint<dim>> contact_points(const Mesh<dim>& mesh,
                                              const CellMaterials<dim>& materials,
                                              ContactConstraints constraints) {
  std::vector<ContactPoint<dim>> points;
  CornersByPair<dim> corners;
  for (Index c = 0; c < count(mesh.fractures); ++c) {
    if (!materials.has_contact(c))
      continue;
    const double clearance = materials.fractures[c].width - materials.fractures[c].min_aperture;
    if (constraints == ContactConstraints::node || materials.fracture_material(c).has_joint_laws())
      add_corners(mesh, c, clearance, corners);
    else if (mesh.fracture_layout.owns(c))
      add_cell_point(mesh, c, clearance, points);
  }
  for (const auto& [pair, at_pair] : corners)
    add_node_points(at_pair, points);
  for (auto& point : points)
    point.normal /= point.normal.norm();
  return points;
}

} // namespace detail
} // namespace fissura
