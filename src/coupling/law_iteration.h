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

  /// Whether the next bounds must follow their laws undamped. Only such a pass proves the end.
  bool needs_whole_step() const { return n_quiet_passes_ > n_failed_proofs_; }

  /// Takes a solve's error at its start, over the tolerance. Throws ConvergenceError when the
  /// passes are used up.
  bool is_done(double error) {
    constexpr int most_passes = 1000;
    if (n_passes_++ == 0)
      enough_ = std::max(1.0, reduction_ * error);
    if (error <= enough_ && (needs_whole_step() || enough_ > 1))
      return true;
    if (n_passes_ == most_passes)
      throw ConvergenceError(concat(
          "Friction and closure have not settled after ", most_passes, " passes; the error is ",
          error, " times the tolerance. Can a block slide or fall without ever being stopped?"));
    n_failed_proofs_ += needs_whole_step() ? 1 : 0;
    n_quiet_passes_ = error <= enough_ ? n_quiet_passes_ + 1 : 0;
    return false;
  }

private:
  double reduction_;
  double enough_ = 1;
  int n_passes_ = 0, n_quiet_passes_ = 0, n_failed_proofs_ = 0;
};

/// The share of its change that one bound takes. It falls while the changes swing to and fro.
class SwingDamper {
public:
  double share_of(double change) {
    const bool swings = change * last_change_ < -0.5 * last_change_ * last_change_;
    last_change_ = change;
    return share_ = std::clamp(share_ * (swings ? 0.6 : 1.2), 0.05, 1.0);
  }

private:
  double share_ = 1, last_change_ = 0;
};

} // namespace fissura::detail
