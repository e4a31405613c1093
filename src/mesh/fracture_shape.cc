#include <fissura/mesh/fracture_shape.h>

#include <fissura/base/errors.h>

#include <cmath>

namespace fissura {
namespace {

Vec<3> oriented_measure(const std::vector<Point>& p) {
  if (p.size() == 2)
    return dealii::cross_product_3d(p[1] - p[0], Vec<3>({0, 0, 1}));
  Vec<3> sum;
  for (std::size_t i = 2; i < p.size(); ++i)
    sum += 0.5 * dealii::cross_product_3d(p[i - 1] - p[0], p[i] - p[0]);
  return sum;
}

} // namespace

double FractureShape::measure() const {
  return oriented_measure(points).norm();
}

Vec<3> FractureShape::normal() const {
  return oriented_measure(points) / measure();
}

bool FractureShape::contains(const Point& x, double tolerance) const {
  const Vec<3> n = normal();
  if (std::abs(n * (x - points[0])) > tolerance)
    return false;
  if (points.size() == 2)
    return (x - points[0]) * (x - points[1]) < 0;
  double winding = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Vec<3> a = points[i] - x, b = points[(i + 1) % points.size()] - x;
    winding += std::atan2(n * dealii::cross_product_3d(a, b), a * b);
  }
  return std::abs(winding) > pi;
}

void FractureShape::check(int dim, const std::string& name) const {
  if (dim == 2 ? points.size() != 2 : points.size() < 3)
    throw InputError(concat(name, " has ", points.size(), " points. A fracture has ",
                            dim == 2 ? "2 in 2D." : "at least 3 in 3D."));
  if (!(measure() > 0) || !std::isfinite(measure()))
    throw InputError(name + (!std::isfinite(measure()) ? " is too large to measure."
                             : dim == 2
                                 ? " has no length, as both ends are one point."
                                 : " has no area. List distinct points in order around it."));
  for (const Point& point : points)
    if (dim == 3 && std::abs(normal() * (point - points[0])) > 1e-3 * std::sqrt(measure()))
      throw InputError(name + " is not plane. Split it into plane polygons.");
  if (width && !(*width > 0))
    throw InputError(name + " needs a positive width.");
}

} // namespace fissura
