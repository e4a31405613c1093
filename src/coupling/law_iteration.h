#pragma once

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <algorithm>
#include <cmath>

namespace fissura::detail {

/// Steers the fixed point between the contact solver, which takes friction bounds as given, and the
/// joint laws, which derive them from its result. It ends once a solve finds nothing left to do.
class LawIteration {
public:
  /// Cutting the first error to the share `reduction` is enough too.
  explicit LawIteration(double reduction) : reduction_(reduction) {}

  /// How far each solve should cut its error.
  static constexpr double reduction_per_pass = 0.2;
  /// The solves aim this far below the tolerance, or their own error could keep the loop going.
  static constexpr double margin = 2;

  /// The share of their change that the next bounds should take.
  double relaxation() const { return relaxation_; }

  /// Takes a solve's error at its start, over the tolerance. Throws ConvergenceError when the
  /// passes are used up.
  bool is_done(double error) {
    constexpr int most_passes = 1000, patience = 8;
    if (n_passes_++ == 0)
      enough_ = std::max(1.0, reduction_ * error);
    if (error <= enough_ && relaxation_ == 1)
      return true;
    if (n_passes_ == most_passes)
      throw ConvergenceError(concat(
          "Friction and closure have not settled after ", most_passes, " passes; the error is ",
          error, " times the tolerance. Can a block slide or fall without ever being stopped?"));
    n_stalls_ = error < least_error_ ? 0 : n_stalls_ + 1;
    least_error_ = std::min(least_error_, error);
    if (n_stalls_ == patience) {
      damping_ = std::max(damping_ / 2, 0.125);
      least_error_ = error;
      n_stalls_ = 0;
    }
    relaxation_ = error <= enough_ * damping_ ? 1 : damping_; // only a whole step proves the end
    return false;
  }

private:
  double reduction_;
  double enough_ = 1, least_error_ = HUGE_VAL;
  double damping_ = 1, relaxation_ = 1;
  int n_passes_ = 0, n_stalls_ = 0;
};

} // namespace fissura::detail
