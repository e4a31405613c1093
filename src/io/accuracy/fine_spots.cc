#include "fine_spots.h"

#include "../../network/shape_geometry.h"

namespace fissura::detail {
namespace {

/// Nothing for coordinates that do not fit, which the simulation refuses with their place.
std::optional<Point> point_in(const MeshData& mesh, const std::vector<double>& given) {
  if (given.size() == 3)
    return Point(given[0], given[1], given[2]);
  const Bounds box(mesh.points);
  if (given.size() != 2 || mesh.dimension() != 2)
    return std::nullopt;
  const Vec<3> extent = box.upper - box.lower;
  const int flat = extent[2] <= std::min(extent[0], extent[1]) ? 2 : extent[1] <= extent[0] ? 1 : 0;
  Point point = box.lower;
  point[flat == 0 ? 1 : 0] = given[0];
  point[flat == 2 ? 1 : 2] = given[1];
  return point;
}

} // namespace

std::vector<FineSpot> fine_spots(const Case& description, const MeshData& mesh) {
  std::vector<FineSpot> spots;
  for (const Well& well : description.model.wells) {
    std::vector<Point> path;
    double length = 0;
    for (const auto& given : well.path)
      if (const auto point = point_in(mesh, given)) {
        length += path.empty() ? 0 : path.back().distance(*point);
        path.push_back(*point);
      }
    // Cells cost by the metre along a bore, but only by the halving around a point.
    const double in_rock =
        well.open_to == Well::OpenTo::fractures ? HUGE_VAL : std::max(2 * well.radius, length / 2);
    const double in_fractures = mesh.dimension() == 2 ? in_rock : 32 * well.radius;
    for (Index i = count(path) > 1 ? 1 : 0; i < count(path); ++i)
      spots.push_back({path[std::max(i - 1, 0)], path[i], {in_rock, in_fractures}});
  }
  const std::vector<FineSpot> bores = spots;
  for (const Probe& probe : description.output.probes)
    if (const auto point = point_in(mesh, probe.at); point && !bores.empty()) {
      FineSpot spot{*point, *point, {HUGE_VAL, HUGE_VAL}};
      const int medium = static_cast<int>(probe.medium);
      for (const FineSpot& bore : bores)
        spot.sizes[medium] =
            std::min(spot.sizes[medium], std::max(bore.distance_to(*point) / 2, bore.sizes[1]));
      spots.push_back(spot);
    }
  return spots;
}

} // namespace fissura::detail
