#pragma once

#include <fissura/base/segments.h>
#include <fissura/mesh/fracture_shape.h>

#include <algorithm>

namespace fissura::detail {

/// With z = 0 if there are only two.
inline Point point_of(const std::vector<double>& coordinates) {
  Point point;
  for (std::size_t d = 0; d < std::min<std::size_t>(coordinates.size(), 3); ++d)
    point[d] = coordinates[d];
  return point;
}

struct Bounds {
  Point lower{HUGE_VAL, HUGE_VAL, HUGE_VAL}, upper{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  Bounds() = default;
  explicit Bounds(const std::vector<Point>& points) {
    for (const Point& point : points)
      include(point);
  }

  void include(const Point& point) {
    for (int d = 0; d < 3; ++d) {
      lower[d] = std::min(lower[d], point[d]);
      upper[d] = std::max(upper[d], point[d]);
    }
  }

  bool is_near(const Bounds& other, double distance) const {
    for (int d = 0; d < 3; ++d)
      if (lower[d] > other.upper[d] + distance || other.lower[d] > upper[d] + distance)
        return false;
    return true;
  }
};

inline double distance_to(const FractureShape& shape, const Vec<3>& normal, const Point& x) {
  const auto& p = shape.points;
  double distance = HUGE_VAL;
  bool is_over = false; // by the parity of the edges that a ray in the plane crosses
  const Vec<3> ray = p[1] - p[0], side = dealii::cross_product_3d(normal, ray);
  for (std::size_t i = 0; i < (p.size() == 2 ? 1 : p.size()); ++i) {
    const Point &a = p[i], &b = p[(i + 1) % p.size()];
    distance = std::min(distance, distance_to_segment(x, a, b));
    const double from = side * (a - x), to = side * (b - x);
    if ((from > 0) != (to > 0) && ray * (a - x + from / (from - to) * (b - a)) > 0)
      is_over = !is_over;
  }
  return is_over && p.size() > 2 ? std::abs(normal * (x - p[0])) : distance;
}

} // namespace fissura::detail
