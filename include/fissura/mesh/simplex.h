#pragma once

#include <fissura/base/geometry.h>

#include <array>
#include <cmath>

namespace fissura {

template <int dim, std::size_t n>
Vec<dim> centroid(const std::array<Vec<dim>, n>& corners) {
  Vec<dim> offset; // from one corner, which keeps the digits of map coordinates
  for (const auto& corner : corners)
    offset += corner - corners[0];
  return corners[0] + offset / static_cast<double>(n);
}

/// A face's normal, of arbitrary sign, times its area (its length in 2D).
inline Vec<2> area_vector(const std::array<Vec<2>, 2>& p) {
  return dealii::cross_product_2d(p[1] - p[0]);
}
inline Vec<3> area_vector(const std::array<Vec<3>, 3>& p) {
  return 0.5 * dealii::cross_product_3d(p[1] - p[0], p[2] - p[0]);
}

/// A cell (n = dim + 1 corners) or a face (n = dim), with the gradients of its linear shape
/// functions. On a face they are tangential.
template <int dim, int n>
struct Simplex {
  std::array<Vec<dim>, n> gradients;
  double measure = 0;

  explicit Simplex(const std::array<Vec<dim>, n>& corners) {
    // Rows are the edges from corner 0; a face is completed by its unit normal.
    dealii::Tensor<2, dim> edges;
    for (int i = 1; i < n; ++i)
      edges[i - 1] = corners[i] - corners[0];
    if constexpr (n == dim) {
      const Vec<dim> area = area_vector(corners);
      edges[dim - 1] = area / area.norm();
    }
    measure = std::abs(dealii::determinant(edges)) / (n == 4 ? 6 : n - 1);
    const auto inverse = dealii::invert(edges);
    for (int i = 1; i < n; ++i) {
      for (int d = 0; d < dim; ++d)
        gradients[i][d] = inverse[d][i - 1];
      gradients[0] -= gradients[i];
    }
  }

  /// The area of the side opposite corner i. A segment's sides count as 1.
  double side_measure(int i) const { return (n - 1) * measure * gradients[i].norm(); }

  /// The outward unit normal of the side opposite corner i, within the simplex's own plane.
  Vec<dim> side_normal(int i) const { return -gradients[i] / gradients[i].norm(); }
};

namespace detail {

/// All entries but one: the side of a simplex opposite corner `skipped`.
template <class T, std::size_t n>
std::array<T, n - 1> without(const std::array<T, n>& all, int skipped) {
  std::array<T, n - 1> rest{};
  for (int i = 0; i < static_cast<int>(n) - 1; ++i)
    rest[i] = all[i < skipped ? i : i + 1];
  return rest;
}

template <int dim, std::size_t n>
double longest_edge(const std::array<Vec<dim>, n>& corners) {
  double squared = 0;
  for (std::size_t i = 0; i < n; ++i)
    for (std::size_t j = 0; j < i; ++j)
      squared = std::max(squared, (corners[i] - corners[j]).norm_square());
  return std::sqrt(squared);
}

} // namespace detail
} // namespace fissura
