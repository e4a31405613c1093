#include <fissura/discretization/contact_points.h>

#include <map>

namespace fissura::detail {
namespace {

template <int dim>
void add_cell_point(const Mesh<dim>& mesh, Index c, double clearance,
                    std::vector<ContactPoint<dim>>& points) {
  const auto& cell = mesh.fractures[c];
  ContactPoint<dim> point{{}, cell.normal, clearance, mesh.shape(cell).measure, {}};
  for (int k = 0; k < dim; ++k) {
    point.corners.push_back({c, k, point.area / dim});
    if (cell.walls[0][k] != cell.walls[1][k])
      point.terms.insert(point.terms.end(),
                         {{cell.walls[0][k], 1.0 / dim}, {cell.walls[1][k], -1.0 / dim}});
  }
  if (!point.terms.empty())
    points.push_back(point);
}

/// Cells that meet in the same pair of nodes share a constraint, unless they meet at an angle.
template <int dim>
void add_node_points(const Mesh<dim>& mesh, Index c, double clearance,
                     std::multimap<std::pair<Index, Index>, Index>& points_of_pair,
                     std::vector<ContactPoint<dim>>& points) {
  const auto& cell = mesh.fractures[c];
  const double area = mesh.shape(cell).measure / dim;
  const auto order = mesh.corner_order(cell.nodes);
  for (int number = 0; number < dim; ++number) {
    const int k = order[number];
    const auto [low, high] = std::minmax(cell.walls[0][k], cell.walls[1][k]);
    if (low == high || !mesh.node_layout.owns(low))
      continue;
    const Vec<dim> normal = low == cell.walls[0][k] ? cell.normal : -cell.normal;
    auto [at, end] = points_of_pair.equal_range({low, high});
    const auto is_parallel = [&](const Vec<dim>& other) {
      return normal * other > std::cos(pi / 18) * other.norm();
    };
    while (at != end && !is_parallel(points[at->second].normal))
      ++at;
    if (at == end) {
      at = points_of_pair.emplace(std::pair(low, high), count(points));
      points.push_back({{{low, 1.0}, {high, -1.0}}, {}, clearance, 0, {}});
    }
    auto& point = points[at->second];
    point.normal += area * normal;
    point.area += area;
    point.clearance = std::min(point.clearance, clearance);
    point.corners.push_back({c, number, area});
  }
}

} // namespace

template <int dim>
std::vector<ContactPoint<dim>> contact_points(const Mesh<dim>& mesh,
                                              const CellMaterials<dim>& materials,
                                              ContactConstraints constraints) {
  std::vector<ContactPoint<dim>> points;
  std::multimap<std::pair<Index, Index>, Index> points_of_pair;
  for (Index c = 0; c < count(mesh.fractures); ++c) {
    if (!materials.fracture_material(c).contact.value_or(true))
      continue;
    const double clearance = materials.fractures[c].width - materials.fractures[c].min_aperture;
    if (constraints == ContactConstraints::node || materials.fracture_material(c).has_joint_laws())
      add_node_points(mesh, c, clearance, points_of_pair, points);
    else if (mesh.fracture_layout.owns(c))
      add_cell_point(mesh, c, clearance, points);
  }
  for (auto& point : points)
    point.normal /= point.normal.norm();
  return points;
}

template std::vector<ContactPoint<2>> contact_points(const Mesh<2>&, const CellMaterials<2>&,
                                                     ContactConstraints);
template std::vector<ContactPoint<3>> contact_points(const Mesh<3>&, const CellMaterials<3>&,
                                                     ContactConstraints);

} // namespace fissura::detail
