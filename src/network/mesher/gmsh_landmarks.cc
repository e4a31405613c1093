#include "gmsh_landmarks.h"

#include "gmsh_nodes.h"

namespace fissura::detail {
namespace {

/// Whether an entity reaches nowhere into the domain's box.
bool is_outside_box(const GmshJob& job, const Entity& entity) {
  const auto [from, to] = bounds_of(entity);
  const Domain& domain = job.domain;
  const double slack = 1e-6 * (1 + domain.lower.distance(domain.upper)); // Gmsh pads its boxes
  for (int d = 0; d < domain.dimension(); ++d)
    if (to[d] + job.origin[d] < domain.lower[d] + slack ||
        from[d] + job.origin[d] > domain.upper[d] - slack)
      return true;
  return false;
}

} // namespace

std::vector<FractureShape> mesh_walls(const GmshJob& job) {
  const int dim = job.domain.dimension();
  gmsh::vectorpair volumes, faces;
  gmsh::model::getEntities(volumes, dim);
  gmsh::model::getBoundary(volumes, faces, true, false, false);
  faces.erase(std::remove_if(faces.begin(), faces.end(),
                             [&](const Entity& face) { return is_outside_box(job, face); }),
              faces.end());
  std::vector<FractureShape> walls;
  if (faces.empty())
    return walls;
  gmsh::model::mesh::generate(dim - 1);
  const GmshNodes nodes(job.origin);
  for (const Entity& face : faces)
    for (FractureShape& shape : nodes.shapes_of(face))
      walls.push_back(std::move(shape));
  gmsh::model::mesh::clear();
  return walls;
}

std::vector<std::pair<FractureShape, Index>>
find_tips(const GmshJob& job, const std::multimap<Entity, Index>& fractures_of) {
  std::vector<std::pair<FractureShape, Index>> tips;
  std::vector<int> rims, above, ends;
  std::vector<double> x;
  for (const auto& [piece, fracture] : fractures_of) {
    gmsh::model::getAdjacencies(piece.first, piece.second, above, rims);
    for (const int rim : rims) {
      gmsh::model::getAdjacencies(piece.first - 1, rim, above, ends);
      if (piece.first == 1)
        ends = {rim};
      if (above.size() != 1 || count(ends) != piece.first ||
          is_outside_box(job, {piece.first - 1, rim}))
        continue;
      FractureShape& tip = tips.emplace_back(FractureShape(), fracture).first;
      for (const int end : ends) {
        gmsh::model::getValue(0, end, {}, x);
        tip.points.push_back(Point(x[0], x[1], x[2]) + job.origin);
      }
    }
  }
  return tips;
}

} // namespace fissura::detail
