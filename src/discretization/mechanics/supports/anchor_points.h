#pragma once

#include <fissura/base/geometry.h>

#include <vector>

namespace fissura::detail {

/// An even lattice in the unit ball, with no point on an axis or a diagonal, where walls and planes
/// of symmetry tend to lie.
template <int dim>
std::vector<Vec<dim>> points_in_unit_ball() {
  constexpr int n = dim == 2 ? 8 : 4;
  std::vector<Vec<dim>> points;
  for (int number = 0; number < (dim == 2 ? n * n : n * n * n); ++number) {
    Vec<dim> x;
    for (int d = 0, rest = number; d < dim; ++d, rest /= n)
      x[d] = (2.0 * (rest % n) + 1 - n) / n * (1 - 0.01 * d);
    if (x.norm() < 1)
      points.push_back(x);
  }
  return points;
}

} // namespace fissura::detail
