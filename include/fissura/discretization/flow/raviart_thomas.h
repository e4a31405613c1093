#pragma once

#include <fissura/mesh/simplex.h>

#include <numeric>

namespace fissura::detail {

template <int n>
using SideValues = std::array<double, n>;

template <std::size_t n>
double mean(const std::array<double, n>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / n;
}

/// The RT0 element of a simplex with n sides, solved for its fluxes. With side heads λ and a net
/// outflow Q, the outflows through the sides and the cell's head are
///
///     q = −C λ + Q / n,        h = mean(λ) + r Q.
///
/// This closed form needs no inverse of the mass matrix, which slivers would make inaccurate.
template <int n>
struct MixedElement {
  std::array<SideValues<n>, n> conductance; ///< C_ij = (n−1)² |T| ∇N_i·K∇N_j; rows sum to 0.
  double resistance;                        ///< r = ∫ (x−c)·K⁻¹(x−c) / ((n−1) |T|)²
  double measure;

  MixedElement() = default;

  template <int dim>
  MixedElement(const std::array<Vec<dim>, std::size_t{n}>& corners, const SymTensor<dim>& k) {
    const Simplex<dim, n> shape(corners);
    const Vec<dim> centre = centroid(corners);
    const SymTensor<dim> inverse = dealii::invert(k);
    constexpr double square = (n - 1) * (n - 1);
    measure = shape.measure;
    resistance = 0;
    for (int i = 0; i < n; ++i) {
      const Vec<dim> flux = square * measure * (k * shape.gradients[i]), arm = corners[i] - centre;
      for (int j = 0; j <= i; ++j)
        conductance[i][j] = conductance[j][i] = flux * shape.gradients[j];
      resistance += arm * (inverse * arm);
    }
    resistance /= square * measure * n * (n + 1);
  }

  /// ∫ φ_i·K⁻¹φ_j, for the functions φ_i = (x − x_i) / ((n−1) |T|) of unit outflow. It is the
  /// inverse of C + 11ᵀ / (n² r).
  template <int dim>
  static std::array<SideValues<n>, n>
  mass_matrix(const std::array<Vec<dim>, std::size_t{n}>& corners, const SymTensor<dim>& k) {
    const MixedElement element(corners, k);
    const Vec<dim> centre = centroid(corners);
    const SymTensor<dim> inverse = dealii::invert(k) / ((n - 1) * (n - 1) * element.measure);
    std::array<SideValues<n>, n> mass{};
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        mass[i][j] = element.resistance + (corners[i] - centre) * (inverse * (corners[j] - centre));
    return mass;
  }

  void scale_conductivity(double factor) {
    for (SideValues<n>& row : conductance)
      for (double& entry : row)
        entry *= factor;
    resistance /= factor;
  }

  /// −C λ, from differences of heads, so that a common offset costs no digits.
  SideValues<n> through_flow(const SideValues<n>& heads) const {
    SideValues<n> outflow{};
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < i; ++j) {
        const double exchange = conductance[i][j] * (heads[i] - heads[j]);
        outflow[i] += exchange;
        outflow[j] -= exchange;
      }
    return outflow;
  }

  /// The difference of heads that drives the flow out through one side.
  double drop_to(int side, const SideValues<n>& heads) const {
    return through_flow(heads)[side] / conductance[side][side];
  }
};

/// What one cell sends to its n unknowns at the present heads, and how that falls as they rise:
/// after a change x it is `outflow − matrix · x`.
template <int n>
struct LocalFlow {
  std::array<SideValues<n>, n> matrix{};
  SideValues<n> outflow{};
  // The sums of the matrix's rows and of the outflows, without the flow through the cell, which
  // would cancel in them and take their digits.
  SideValues<n> uptake{};
  double net_outflow = 0;

  void add_supply(int side, double rate) {
    outflow[side] += rate;
    net_outflow += rate;
  }

  void raise_head(int side, double rise) {
    net_outflow -= uptake[side] * rise;
    for (int i = 0; i < n; ++i)
      outflow[i] -= matrix[i][side] * rise;
  }

  /// Puts a resistance between side `wall` and its unknown. That is the same as adding it to the
  /// diagonal of the RT0 mass matrix.
  void add_resistance(int wall, double resistance) {
    const double share = 1 / (1 + resistance * matrix[wall][wall]);
    const SideValues<n> row = matrix[wall];
    SideValues<n> column{}; // which differs above a water table
    for (int i = 0; i < n; ++i)
      column[i] = matrix[i][wall];
    const double through_wall = outflow[wall] * share;
    const double wall_uptake = uptake[wall] * share;
    net_outflow -= resistance * through_wall * uptake[wall];
    for (int i = 0; i < n; ++i) {
      uptake[i] -= resistance * wall_uptake * column[i];
      outflow[i] -= resistance * through_wall * column[i];
      for (int j = 0; j < n; ++j)
        matrix[i][j] -= resistance * share * (column[i] * row[j]);
    }
    // The wall's own entries by scaling: the differences above cancel if it nearly blocks.
    outflow[wall] = through_wall;
    uptake[wall] = wall_uptake;
    for (int i = 0; i < n; ++i) {
      matrix[i][wall] = share * column[i];
      matrix[wall][i] = share * row[i];
    }
  }
};

/// The gradient of the head at the centre of a simplex with these side heads.
template <int dim, int n>
Vec<dim> head_gradient(const Simplex<dim, n>& shape,
                       const std::array<double, std::size_t{n}>& heads) {
  Vec<dim> gradient;
  for (int i = 1; i < n; ++i)
    gradient -= (n - 1) * (heads[i] - heads[0]) * shape.gradients[i];
  return gradient;
}

} // namespace fissura::detail
