#include <fissura/coupling/automatic_coupler.h>

#include <fissura/base/errors.h>
#include <fissura/base/steering.h>

#include <cmath>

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
  const bool would_stall =
      step.step_size() < detail::steering::coupling::hand_back_growth * stalled_step_size_;
  if (!step.suits_equations() && !would_stall) {
    if (splits(step))
      return;
    stalled_step_size_ = std::isinf(step.step_size()) ? 0 : step.step_size();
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
