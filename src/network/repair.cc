#include "repair.h"

#include "portable_random.h"
#include "shape_geometry.h"

#include <fissura/base/parallel.h>

namespace fissura::detail {
namespace {

struct Plane {
  Point origin;
  Vec<3> normal;

  double height(const Point& x) const { return normal * (x - origin); }
};

/// Sutherland–Hodgman: keeps what lies on or below the plane.
void clip(std::vector<Point>& points, const Plane& plane, double rounding) {
  std::vector<Point> kept;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Point &a = points[i], &b = points[(i + 1) % points.size()];
    const double from = plane.height(a), to = plane.height(b);
    if (from <= rounding)
      kept.push_back(a);
    const bool crosses = std::min(from, to) < -rounding && std::max(from, to) > rounding;
    if (crosses && (points.size() > 2 || i == 0))
      kept.push_back(a + from / (from - to) * (b - a));
  }
  points = kept;
}

bool is_convex(const FractureShape& shape) {
  const auto& p = shape.points;
  const Vec<3> normal = shape.normal();
  for (std::size_t i = 0, n = p.size(); i < n && n > 3; ++i) {
    const Vec<3> in = p[(i + 1) % n] - p[i], out = p[(i + 2) % n] - p[(i + 1) % n];
    if (normal * dealii::cross_product_3d(in, out) < -1e-9 * in.norm() * out.norm())
      return false;
  }
  return true;
}

/// These return how far they moved a point.
double flatten_onto(FractureShape& shape, const Plane& plane) {
  double moved = 0;
  for (Point& point : shape.points) {
    moved = std::max(moved, std::abs(plane.height(point)));
    point -= plane.height(point) * plane.normal;
  }
  return moved;
}

double merge_close_points(FractureShape& shape, double tolerance) {
  auto& p = shape.points;
  double moved = 0;
  for (std::size_t i = 0; i < p.size() && p.size() > 2;)
    if (const double gap = p[i].distance(p[(i + 1) % p.size()]); gap < tolerance) {
      moved = std::max(moved, gap);
      p.erase(p.begin() + static_cast<std::ptrdiff_t>(i));
    } else {
      ++i;
    }
  return moved;
}

/// Moves the points that are near the plane, and pass `is_near`, onto it within the shape's own
/// plane. A shape that lies nearly in the plane is laid into it.
template <class Test>
double snap_to(FractureShape& shape, const Plane& plane, double tolerance, bool may_flatten,
               Test is_near) {
  const auto is_close = [&](const Point& x) { return std::abs(plane.height(x)) < tolerance; };
  if (std::all_of(shape.points.begin(), shape.points.end(), is_close))
    return may_flatten ? flatten_onto(shape, plane) : 0;
  const Vec<3> own = shape.normal(), slope = plane.normal - (plane.normal * own) * own;
  double moved = 0;
  for (Point& point : shape.points)
    if (is_close(point) && std::abs(plane.height(point)) < 10 * tolerance * slope.norm() &&
        is_near(point)) {
      const Vec<3> shift = plane.height(point) / slope.norm_square() * slope;
      moved = std::max(moved, shift.norm());
      point -= shift;
    }
  return moved;
}

class Repair {
public:
  Repair(std::vector<FractureShape>& fractures, const Point& lower, const Point& upper,
         double tolerance, std::vector<std::string>& notes)
      : fractures_(fractures), box_({lower, upper}), dim_(upper[2] > lower[2] ? 3 : 2),
        tolerance_(tolerance), notes_(notes),
        rounding_(1e-12 * lower.distance(upper) + 4e-16 * std::max(lower.norm(), upper.norm())) {
    for (int d = 0; d < dim_; ++d)
      sides_.insert(sides_.end(),
                    {{lower, -Point::unit_vector(d)}, {upper, Point::unit_vector(d)}});
  }

  void fit_into_box(Index i, bool clips) {
    FractureShape& shape = fractures_[i];
    if (dim_ == 3)
      report(i, flatten_onto(shape, {shape.points[0], shape.normal()}), "make it plane");
    if (!Bounds(shape.points).is_near(box_, tolerance_))
      return drop(i, "lies outside the domain");
    for (const Plane& side : clips ? sides_ : std::vector<Plane>()) {
      report(i, snap_to(shape, side, tolerance_, true, [](const Point&) { return true; }),
             "meet the boundary");
      if (is_convex(shape)) // Gmsh cuts the others, which may fall into pieces
        clip(shape.points, side, rounding_);
      if (count(shape.points) < dim_ || !(shape.measure() > 0))
        return drop(i, "lies outside the domain");
    }
    report(i, merge_close_points(shape, tolerance_), "join two corners");
    const Bounds bounds(shape.points);
    const double thickness =
        shape.measure() / (dim_ == 3 ? bounds.lower.distance(bounds.upper) : 1);
    if (count(shape.points) < dim_ || !(thickness > 2 * tolerance_))
      drop(i, concat("has only a sliver of ", shape.measure(), dim_ == 3 ? " m2" : " m",
                     " in the domain"));
  }

  void snap_to_each_other() {
    std::vector<Bounds> bounds;
    for (const FractureShape& shape : fractures_)
      bounds.emplace_back(shape.points);
    for (Index i = count(fractures_) - 1; i >= 0; --i)
      for (Index j = 0; j < count(fractures_); ++j) {
        if (i == j || !bounds[i].is_near(bounds[j], tolerance_))
          continue;
        const FractureShape& other = fractures_[j];
        const Vec<3> normal = other.normal();
        const auto is_near = [&](const Point& x) {
          return distance_to(other, normal, x) < tolerance_;
        };
        double moved =
            snap_to(fractures_[i], {other.points[0], normal}, tolerance_, j < i, is_near);
        if (j < i)
          moved = std::max(moved, snap_to_corners(fractures_[i], other));
        report(i, moved, concat("meet fracture ", j + 1));
      }
  }

private:
  double snap_to_corners(FractureShape& shape, const FractureShape& other) const {
    const Plane own{shape.points[0], shape.normal()};
    double moved = 0;
    for (Point& point : shape.points)
      for (const Point& corner : other.points)
        if (point.distance(corner) < tolerance_ &&
            (dim_ == 2 || std::abs(own.height(corner)) < rounding_))
          moved = std::max(moved, std::exchange(point, corner).distance(corner));
    return moved;
  }

  void report(Index i, double distance, const std::string& purpose) {
    if (distance > rounding_)
      notes_.push_back(
          concat("Fracture ", i + 1, " was moved by ", distance, " m to ", purpose, "."));
  }

  void drop(Index i, const std::string& reason) {
    fractures_[i].points.clear();
    notes_.push_back(concat("Fracture ", i + 1, " ", reason, " and was left out."));
  }

  std::vector<FractureShape>& fractures_;
  Bounds box_;
  int dim_;
  double tolerance_;
  std::vector<std::string>& notes_;
  double rounding_;
  std::vector<Plane> sides_;
};

} // namespace

void repair_fractures(std::vector<FractureShape>& fractures, const Point& lower, const Point& upper,
                      bool clips, double tolerance, std::vector<std::string>& notes) {
  Repair repair(fractures, lower, upper, tolerance, notes);
  for (Index i = 0; i < count(fractures); ++i)
    repair.fit_into_box(i, clips);
  repair.snap_to_each_other();
}

void perturb(FractureShape& fracture, double distance, std::uint64_t seed) {
  PortableRandom random(seed);
  const auto draw = [&] {
    Vec<3> vector;
    for (int d = 0; d < (fracture.points.size() == 2 ? 2 : 3); ++d)
      vector[d] = (2 * random.uniform() - 1) / std::sqrt(3.0);
    return vector;
  };
  // An affine map keeps it plane.
  const Bounds bounds(fracture.points);
  const Point centre = (bounds.lower + bounds.upper) / 2;
  const Vec<3> normal = fracture.normal(), shift = draw(),
               tilt = draw() / bounds.lower.distance(centre);
  for (Point& point : fracture.points)
    point += distance / 2 * (shift + (tilt * (point - centre)) * normal);
}

} // namespace fissura::detail
