#pragma once

#include <fissura/base/geometry.h>

#include <optional>
#include <string>
#include <vector>

namespace fissura {

/// One fracture before meshing: a segment in 2D (two points), or a plane polygon in 3D.
struct FractureShape {
  std::vector<Point> points;
  std::string region = "fractures";
  std::optional<double> width{}; ///< Becomes the mesh field "width" [m].
  /// The η that the width was derived with. It becomes the mesh field "network_roughness", which
  /// the cubic law takes if the material gives none.
  std::optional<double> roughness{};
  /// Where a crack will start on it. By default its cells grow with the distance from there.
  std::optional<Point> grows_from{};

  /// The length of a segment or the area of a polygon.
  double measure() const;

  /// The unit normal; a segment lies in the xy plane.
  Vec<3> normal() const;

  /// Whether x lies on the shape, to within `tolerance` across it.
  bool contains(const Point& x, double tolerance) const;

  /// Throws InputError unless this is a proper segment (dim = 2) or plane polygon (dim = 3).
  void check(int dim, const std::string& name) const;
};

} // namespace fissura
