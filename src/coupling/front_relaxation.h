#pragma once

#include "stall.h"

#include <fissura/coupling/anderson.h>

#include <cmath>
#include <utility>

namespace fissura::detail {

/// Follows a jacking front in damped steps x ← x + θ (G(x) − x), to the first place where it rests.
///
/// Before each cell that is about to open, the residual has a minimum but no root. A secant method
/// wanders there, and amplifies the solvers' noise until that chooses among the front's resting
/// places. Damped steps pass through and forget the noise. So they are mixed only while the
/// residual keeps falling.
class FrontRelaxation {
public:
  /// Collective. Replaces `iterate`, for which G gave `result`, by the next one. Returns false and
  /// leaves it, once the steps swing or go round in circles.
  bool advance(Heads& iterate, const Heads& result, int depth, const CouplingStep& step) {
    constexpr double damping = 0.6;
    constexpr int falls_before_mixing = 5, most_reversals = 2;

    Heads residual = iterate;
    residual.combine(-1, 1, result);
    const double square = step.dot(residual, residual);
    const bool was_damped = std::isfinite(last_square_) && n_falls_ <= falls_before_mixing;
    if (was_damped && step.dot(residual, last_residual_) < 0)
      ++n_reversals_;
    if (n_reversals_ > most_reversals || stall_.is_reached(square))
      return false;

    n_falls_ = square <= last_square_ ? n_falls_ + 1 : 0;
    if (any_rank(iterate.blocks.size() != result.blocks.size(), step.comm()) ||
        n_falls_ <= falls_before_mixing)
      mixing_ = {};
    Heads damped = iterate;
    damped.combine(1, damping, residual);
    mixing_.advance(iterate, damped, depth, step);
    last_residual_ = std::move(residual);
    last_square_ = square;
    return true;
  }

private:
  AndersonMixing mixing_;
  Stall stall_{30};
  Heads last_residual_;
  double last_square_ = HUGE_VAL;
  int n_falls_ = 0, n_reversals_ = 0;
};

} // namespace fissura::detail
