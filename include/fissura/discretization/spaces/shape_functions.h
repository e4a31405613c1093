#pragma once

#include <fissura/mesh/mesh.h>

// Bernstein's polynomials, in the order of SimplexNodes: λ_i at order 1, and λ_i² and 2 λ_i λ_j at
// order 2. Unlike Lagrange's they are positive and have equal integrals, so each node stands for an
// equal share of its cell, and walls that are apart at all nodes are apart everywhere. A corner's
// coefficient is the value there; that of an edge is so only for linear fields.

namespace fissura::detail {

/// At the barycentric coordinates `at`. At order 1 the entries of the edges are 0.
template <std::size_t n>
std::array<double, n_simplex_nodes(n, 2)> shape_values(int order, const std::array<double, n>& at) {
  std::array<double, n_simplex_nodes(n, 2)> values{};
  for (std::size_t i = 0, edge = n; i < n; ++i) {
    values[i] = order == 1 ? at[i] : at[i] * at[i];
    for (std::size_t j = 0; j < i && order == 2; ++j)
      values[edge++] = 2 * at[i] * at[j];
  }
  return values;
}

/// From those of the barycentric coordinates.
template <int order, int dim, std::size_t n>
std::array<Vec<dim>, n_simplex_nodes(n, order)>
shape_gradients(const std::array<Vec<dim>, n>& linear,
                [[maybe_unused]] const std::array<double, n>& at) {
  if constexpr (order == 1) {
    return linear;
  } else {
    std::array<Vec<dim>, n_simplex_nodes(n, 2)> gradients;
    for (std::size_t i = 0, edge = n; i < n; ++i) {
      gradients[i] = 2 * at[i] * linear[i];
      for (std::size_t j = 0; j < i; ++j)
        gradients[edge++] = 2 * (at[i] * linear[j] + at[j] * linear[i]);
    }
    return gradients;
  }
}

template <std::size_t n>
std::array<double, n> barycentre() {
  std::array<double, n> centre{};
  centre.fill(1.0 / n);
  return centre;
}

} // namespace fissura::detail
