#include <fissura/coupling/accelerated_splitting.h>

#include "opening_model.h"

#include <fissura/coupling/anderson.h>

namespace fissura {

void AcceleratedSplitting::solve(CouplingStep& step) {
  // β bounds the true response from above, and the best rate lies near the middle of the range.
  constexpr double relaxation = 0.6;
  // While fractures open and close, older secants describe another problem.
  constexpr int depth_while_nonlinear = 2;
  constexpr int patience = 12; // iterations, after which the inner solves' noise is suspect

  Stabilization stabilization = step.mechanics().fixed_stress_stabilization();
  for (double& beta : stabilization.rock)
    beta *= relaxation;
  const std::vector<FractureResponse>& responses = step.mechanics().fracture_responses();
  AndersonMixing mixing;
  Heads iterate = extrapolation_.guess(step);
  const double secant_bytes =
      2.0 * sizeof(double) *
      max_over_ranks(count(iterate.rock) + count(iterate.fractures) + count(iterate.sides),
                     step.comm());
  const int depth =
      static_cast<int>(std::min<double>(options.depth, options.history_bytes / secant_bytes));

  for (int iteration = 0;; ++iteration) {
    step.allow_inexact_solves(options.inner_reduction * (iteration < patience ? 1 : 0.01));
    detail::OpeningModel model(responses, iterate, step.mechanics().solve(iterate), relaxation,
                               stabilization, step.comm());
    const Heads* result = nullptr;
    int passes = 0;
    do
      result = &step.flow().solve(iterate, model.deformation(), stabilization);
    while (++passes < options.max_flow_passes &&
           model.revise(result->fractures, step.old_heads().fractures, iteration < patience));
    if (step.accepts(iterate))
      return extrapolation_.learn(step, *result);
    mixing.advance(iterate, *result, passes > 2 ? std::min(depth, depth_while_nonlinear) : depth,
                   step);
  }
}

} // namespace fissura
