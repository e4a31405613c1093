#include <fissura/coupling/accelerated_splitting.h>

#include "opening_model.h"

#include <fissura/coupling/anderson.h>

namespace fissura {

Heads AcceleratedSplitting::first_iterate(const CouplingStep& step) const {
  Heads iterate = step.old_heads();
  if (persistence_ > 0 && last_change_.heads.rock.size() == iterate.rock.size())
    iterate.combine(1, persistence_ * std::min(step.step_size() / last_change_.step_size, 2.0),
                    last_change_.heads);
  return iterate;
}

void AcceleratedSplitting::remember(const CouplingStep& step, const Heads& result) {
  if (std::isinf(step.step_size()))
    return;
  Change change{result, step.step_size()};
  change.heads.combine(1, -1, step.old_heads());
  if (last_change_.step_size > 0) {
    const double square = step.dot(last_change_.heads, last_change_.heads);
    const double ratio = square > 0 ? step.dot(change.heads, last_change_.heads) / square : 0;
    persistence_ = std::clamp(ratio * last_change_.step_size / change.step_size, 0.0, 1.0);
  }
  last_change_ = std::move(change);
}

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
  Heads iterate = first_iterate(step);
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
    while (++passes < options.max_flow_passes && model.revise(result->fractures));
    if (step.accepts(iterate))
      return remember(step, *result);
    mixing.advance(iterate, *result, passes > 2 ? std::min(depth, depth_while_nonlinear) : depth,
                   step);
  }
}

} // namespace fissura
