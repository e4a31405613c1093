#pragma once

#include <fissura/base/geometry.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/reference_cell.h>

#include <vector>

namespace fissura {

/// A quadrature point of a simplex with n corners. The weights sum to 1.
template <int n>
struct BarycentricPoint {
  std::array<double, n> coordinates; ///< These are the values of the linear shape functions.
  double weight;

  template <int dim>
  Vec<dim> position(const std::array<Vec<dim>, std::size_t{n}>& corners) const {
    Vec<dim> sum = corners[0];
    for (int k = 1; k < n; ++k)
      sum += coordinates[k] * (corners[k] - corners[0]);
    return sum;
  }
};

/// Exact for linear functions.
template <int n>
const std::vector<BarycentricPoint<n>>& centre_rule() {
  static const auto rule = [] {
    BarycentricPoint<n> centre{{}, 1.0};
    centre.coordinates.fill(1.0 / n);
    return std::vector{centre};
  }();
  return rule;
}

/// Exact to this even degree. It is symmetric, so results do not depend on the order of the
/// corners.
template <int n, int degree>
const std::vector<BarycentricPoint<n>>& symmetric_rule() {
  if constexpr (n == 1) {
    return centre_rule<1>();
  } else {
    static const auto rule = [] {
      constexpr int dim = n - 1;
      dealii::Quadrature<dim> quadrature;
      if constexpr (dim == 1)
        quadrature = dealii::QGauss<1>(degree / 2 + 1);
      else
        quadrature = dealii::QWitherdenVincentSimplex<dim>(degree / 2, false);
      const dealii::ReferenceCell simplex = dealii::ReferenceCells::get_simplex<dim>();
      std::vector<BarycentricPoint<n>> points(quadrature.size());
      for (unsigned q = 0; q < quadrature.size(); ++q) {
        for (int k = 0; k < n; ++k)
          points[q].coordinates[k] = simplex.d_linear_shape_function(quadrature.point(q), k);
        points[q].weight = quadrature.weight(q) * (dim == 3 ? 6 : dim);
      }
      return points;
    }();
    return rule;
  }
}

template <int n>
const std::vector<BarycentricPoint<n>>& quadratic_rule() {
  return symmetric_rule<n, 2>();
}

} // namespace fissura
