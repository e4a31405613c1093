#pragma once

#include <fissura/base/geometry.h>

#include <cmath>

namespace fissura::detail {

/// The share of conduction that is left where a flow of this Péclet number is upwinded.
inline double bernoulli(double peclet) {
  if (const double square = peclet * peclet; peclet < 0.1) // the series is right to rounding
    return 1 - peclet / 2 +
           square * (1. / 12 - square * (1. / 720 - square * (1. / 30240 - square / 1209600)));
  return peclet < 500 ? peclet / (std::exp(peclet) - 1) : 0;
}

/// An implicit Euler step whose change is weighed with this decays by exactly exp(−`decay`), and
/// keeps its steady states.
inline double weight_of_change(double decay) {
  return bernoulli(decay);
}

/// A front that is thinner than its cell, which has one value, over one step. With δ the value on
/// the wall less the cell's, the wall passes (2/π) ∫ Λ (δ − mode_k) dk per area besides the steady
/// flux, and each mode follows δ at the rate k² D. The sum is a half-space's uptake at first, and
/// vanishes once the front has passed. Waves from k = π / (2 height) on would make up for the rise
/// of the cell's own value to first order in the front's depth; those from π / (2.7 height) also
/// cover most of the second.
class WallFront {
public:
  /// Their wavenumbers double. If they grew fourfold, the tail of a pulse would swing by a fifth.
  static constexpr int n_modes = 16;
  /// The modes, and the part of δ that has settled into a slope across the cell.
  static constexpr int length = n_modes + 1;

  /// `diffusion` is D Δt [m²], `decay` its rate times Δt, `weight` that of the change, and `speed`
  /// the flow through the wall over the conductivity [1/m].
  WallFront(double height, double diffusion, double decay, double weight, double speed)
      : longest_(pi / (2.7 * height)), diffusion_(diffusion), weight_(weight),
        keeping_(weight_ + decay), speed_(speed) {}

  /// An affine function of δ.
  struct Response {
    double slope = 0, offset = 0;
  };

  /// The added flux, per area and conductivity.
  Response uptake(const double* old) const {
    const double weight = 2 / pi * std::log(2.0);
    Response sum;
    double k = std::sqrt(2.0) * longest_;
    for (int i = 0; i < n_modes; ++i, k *= 2) {
      const double part = weight * k * bernoulli(speed_ / k) / (keeping_ + diffusion_ * k * k);
      sum = {sum.slope + part * keeping_, sum.offset - part * weight_ * old[i]};
    }
    return sum;
  }

  Response settled(const double* old) const {
    const double rate = 2 * diffusion_ * longest_ * longest_;
    return {rate / (1 + rate), old[length - 1] / (1 + rate)};
  }

  void advance(double difference, double* values) const {
    double k = std::sqrt(2.0) * longest_;
    for (int i = 0; i < n_modes; ++i, k *= 2)
      values[i] =
          (weight_ * values[i] + diffusion_ * k * k * difference) / (keeping_ + diffusion_ * k * k);
    const Response next = settled(values);
    values[length - 1] = next.slope * difference + next.offset;
  }

private:
  double longest_, diffusion_, weight_, keeping_, speed_;
};

} // namespace fissura::detail
