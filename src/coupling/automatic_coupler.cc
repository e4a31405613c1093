#include <fissura/coupling/automatic_coupler.h>

#include <fissura/base/errors.h>
#include <fissura/base/steering.h>

#include <algorithm>

namespace fissura {

bool AutomaticCoupler::splits(CouplingStep& step) {
  namespace rule = detail::steering::coupling;
  try {
    return splitting.try_solve(step, rule::hand_over_iterations, rule::hand_over_reduction);
  } catch (const ConvergenceError&) {
    if (!step.has_iterations_left())
      throw;
    return false;
  }
}

void AutomaticCoupler::solve(CouplingStep& step) {
  const bool is_paused = pause_left_ > 0;
  pause_left_ -= is_paused ? 1 : 0;
  if (!step.suits_equations() && !is_paused) {
    if (splits(step)) {
      next_pause_ = 0;
      return;
    }
    pause_left_ = next_pause_;
    next_pause_ = std::min(2 * next_pause_ + 1, detail::steering::coupling::longest_pause);
    newton.solve(step);
  } else if (step.equations().breaks()) {
    newton.solve(step);
  } else if (!newton.try_solve(step)) {
    step.restart();
    try {
      splitting.solve(step);
    } catch (const ConvergenceError&) {
      // Its cause would mislead: a block that the fluid holds runs away under given heads.
      throw ConvergenceError("Neither Newton's method nor the splitting has found which joints "
                             "open, stick and slide.");
    }
  }
}

} // namespace fissura
