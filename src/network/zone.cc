#include "zone.h"

#include "shape_geometry.h"

#include <fissura/base/errors.h>

namespace fissura::detail {
namespace {

/// Takes out, one by one, the corners that lie within `tolerance` of the way between their
/// neighbours.
void straighten(std::vector<Point>& points, double tolerance) {
  while (points.size() > 3) {
    std::pair<double, std::size_t> least{HUGE_VAL, 0};
    for (std::size_t i = 0, n = points.size(); i < n; ++i) {
      const Point &before = points[(i + n - 1) % n], &after = points[(i + 1) % n];
      least =
          std::min(least, {before == after ? 0 : distance_to_segment(points[i], before, after), i});
    }
    if (least.first > tolerance)
      return;
    points.erase(points.begin() + static_cast<long>(least.second));
  }
}

} // namespace

Zone::Zone(const NetworkModel& model, const Point& from, const Point& to)
    : lower(from), span(to - from), model_(model), dim_(span[2] > 0 ? 3 : 2) {
  measure = 1;
  for (int d = 0; d < dim_; ++d) {
    if (const auto& box = model.within_box) {
      lower[d] = std::max(from[d], (*box)[0][d]);
      span[d] = std::max(0.0, std::min(to[d], (*box)[1][d]) - lower[d]);
    }
    measure *= span[d];
  }
  if (model.within.is_set()) {
    // Points of Roberts's sequence fill a box evenly, and follow no plane.
    constexpr int n_points = 100'000;
    constexpr std::array steps{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    int n_inside = 0;
    for (int i = 1; i <= n_points; ++i) {
      Point x = lower;
      for (int d = 0; d < dim_; ++d)
        x[d] += std::fmod(i * steps[d], 1.0) * span[d];
      n_inside += contains(x) ? 1 : 0;
    }
    measure *= static_cast<double>(n_inside) / n_points;
  }
  if (!(measure > 0))
    throw InputError("mesh.network.within holds in no part of the domain. Widen it.");
}

bool Zone::contains(const Point& x) const {
  return !model_.within.is_set() || model_.within.scalar({x}) != 0;
}

Point Zone::reach(const Point& from, const Point& to) const {
  constexpr int n_samples = 32, n_halvings = 40;
  for (int i = 1; i <= n_samples; ++i) {
    double inside = (i - 1.0) / n_samples, outside = 1.0 * i / n_samples;
    if (contains(from + outside * (to - from)))
      continue;
    for (int step = 0; step < n_halvings; ++step) {
      const double middle = (inside + outside) / 2;
      (contains(from + middle * (to - from)) ? inside : outside) = middle;
    }
    return from + inside * (to - from);
  }
  return to;
}

bool Zone::spans(const Point& x) const {
  for (int d = 0; d < dim_; ++d)
    if (x[d] < lower[d] || x[d] > lower[d] + span[d])
      return false;
  return true;
}

std::optional<Point> Zone::point_within(FractureShape fracture) const {
  constexpr int n_rings = 8;
  std::vector<Point>& points = fracture.points;
  clip_to_box(points, {lower, lower + span});
  if (count(points) < dim_)
    return std::nullopt;
  Point middle;
  for (const Point& point : points)
    middle += point / count(points);
  for (int ring = 0; ring < n_rings; ++ring)
    for (std::size_t i = 0; i < 2 * points.size(); ++i) { // towards the corners and between them
      const Point rim = (points[i / 2] + points[(i + 1) / 2 % points.size()]) / 2;
      if (const Point x = middle + (rim - middle) * ring / (n_rings - 0.5); contains(x))
        return x;
    }
  return std::nullopt;
}

void Zone::clip_to_box(std::vector<Point>& points, const std::array<Point, 2>& box) const {
  for (int side = 0; side < 2 * dim_; ++side) {
    const int d = side / 2;
    const double bound = box[side % 2][d], sign = side % 2 == 0 ? 1 : -1;
    std::vector<Point> kept;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Point &a = points[i], &b = points[(i + 1) % points.size()];
      if (sign * (a[d] - bound) >= 0)
        kept.push_back(a);
      if ((a[d] - bound) * (b[d] - bound) < 0 && (dim_ == 3 || i == 0)) {
        kept.push_back(a + (bound - a[d]) / (b[d] - a[d]) * (b - a));
        kept.back()[d] = bound;
      }
    }
    points = std::move(kept);
  }
}

void Zone::clip(FractureShape& fracture, const Point& centre) const {
  std::vector<Point>& points = fracture.points;
  if (model_.within_box)
    clip_to_box(points, *model_.within_box);
  if (model_.within.is_set()) {
    const int per_edge = dim_ == 3 ? 16 : 1;
    std::vector<Point> rim;
    for (std::size_t i = 0; i < points.size(); ++i)
      for (int k = 0; k < per_edge; ++k) {
        const Vec<3> step = (points[(i + 1) % points.size()] - points[i]) / per_edge;
        const Point from = points[i] + k * step, to = from + step;
        rim.push_back(reach(centre, from));
        const bool keeps_from = rim.back() == from;
        if (dim_ == 3 && keeps_from != (reach(centre, to) == to))
          rim.push_back(reach(centre, keeps_from ? reach(from, to) : reach(to, from)));
      }
    points = std::move(rim);
  }
  if (model_.within.is_set() || model_.within_box) {
    const Bounds bounds(points);
    straighten(points, 0.005 * bounds.lower.distance(bounds.upper));
  }
}

} // namespace fissura::detail
