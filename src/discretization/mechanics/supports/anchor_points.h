#pragma once

#include <fissura/base/geometry.h>

#include <vector>

namespace fissura::detail {

/// An even lattice on the unit disc across a unit `axis`; in 2D, on a segment.
template <int dim>
std::vector<Vec<dim>> points_on_plate(const Vec<dim>& axis) {
  constexpr int n = dim == 2 ? 16 : 6;
  const auto coordinate = [](int k) { return (2.0 * k + 1 - n) / n; };
  std::vector<Vec<dim>> points;
  if constexpr (dim == 2) {
    for (int k = 0; k < n; ++k)
      points.push_back(coordinate(k) * dealii::cross_product_2d(axis));
  } else {
    Vec<3> first =
        dealii::cross_product_3d(axis, Point::unit_vector(std::abs(axis[0]) < 0.6 ? 0 : 1));
    first /= first.norm();
    const Vec<3> second = dealii::cross_product_3d(axis, first);
    for (int k = 0; k < n * n; ++k)
      if (const Vec<3> x = coordinate(k / n) * first + coordinate(k % n) * second; x.norm() < 1)
        points.push_back(x);
  }
  return points;
}

} // namespace fissura::detail
