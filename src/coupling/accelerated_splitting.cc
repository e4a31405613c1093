#include <fissura/coupling/accelerated_splitting.h>

#include "opening_model.h"

#include <fissura/coupling/anderson.h>

namespace fissura {

void AcceleratedSplitting::solve(CouplingStep& step) {
  // β bounds the true response from above, and the best rate lies near the middle of the range.
  constexpr double relaxation = 0.6;
  // While fractures open and close, older secants describe another problem.
  constexpr int depth_while_nonlinear0 = 2; const int depth_while_nonlinear = getenv("DNL") ? atoi(getenv("DNL")) : depth_while_nonlinear0;
  constexpr int patience = 12; // iterations, after which the inner solves' noise is suspect

  Stabilization stabilization = step.mechanics().fixed_stress_stabilization();
  for (double& beta : stabilization.rock)
    beta *= getenv("RB") ? atof(getenv("RB")) : relaxation;
  step.mechanics().fracture_responses(); // now, as its linear solve would disturb the contact's
  AndersonMixing mixing;
  Heads iterate = extrapolation_.guess(step);
  const double secant_bytes =
      2.0 * sizeof(double) *
      max_over_ranks(count(iterate.rock) + count(iterate.fractures) + count(iterate.sides),
                     step.comm());
  const int depth =
      static_cast<int>(std::min<double>(options.depth, options.history_bytes / secant_bytes));

  bool has_block_unknowns = false;
  std::vector<double> last_aperture;
  for (int iteration = 0;; ++iteration) {
    step.allow_inexact_solves(options.inner_reduction * (iteration < patience ? 1 : 0.01));
    const Deformation& solved = step.mechanics().solve(iterate);
    detail::OpeningModel model(step.mechanics(), iterate, solved, relaxation,
                               stabilization, step.comm());
    const Heads* result = nullptr;
    int passes = 0;
    double moved = 1;
    for (Index c = 0; c < count(last_aperture); ++c) {
      const double a = std::max(solved.aperture[c], 1e-9), b = std::max(last_aperture[c], 1e-9);
      moved = std::max({moved, a / b, b / a});
    }
    last_aperture = solved.aperture;
    const bool predicts = iteration < (getenv("PIT") ? atoi(getenv("PIT")) : 1000) || max_over_ranks(moved, step.comm()) > (getenv("MOVED") ? atof(getenv("MOVED")) : 1.2);
    do
      result = &step.flow().solve(iterate, model.deformation(), stabilization);
    while (++passes < options.max_flow_passes && predicts &&
           model.revise(result->fractures, step.old_heads().fractures, iteration < patience));
    if (getenv("CTRACE")) {
      auto mm = [](const std::vector<double>& v) { auto [a, b] = std::minmax_element(v.begin(), v.end()); fprintf(stderr, "[%8.5g %8.5g] ", *a, *b); };
      int open = 0, sl = 0; for (Index c = 0; c < count(solved.closed); ++c) { open += solved.closed[c] < 1; sl += solved.sliding[c] > 0; }
      double r = 0; int at = 0; for (Index c = 0; c < count(solved.closed); ++c) if (std::abs(result->fractures[c] - iterate.fractures[c]) > r) r = std::abs(result->fractures[at = c] - iterate.fractures[c]);
      fprintf(stderr, "%3d x", iteration); mm(iterate.fractures); mm(result->fractures); fprintf(stderr, "amax %.2e pred %.2e open %d slide %d passes %d res %.1e at %d cl %.1f\n", *std::max_element(solved.aperture.begin(), solved.aperture.end()), *std::max_element(model.deformation().aperture.begin(), model.deformation().aperture.end()), open, sl, passes, r, at, solved.closed[at]);
    }
    if (step.accepts(iterate))
      return extrapolation_.learn(step, *result);
    mixing.advance(iterate, *result, passes > 2 ? std::min(depth, depth_while_nonlinear) : depth,
                   step);
    if (iteration >= patience && !has_block_unknowns && step.mechanics().floating_blocks(iterate)) {
      has_block_unknowns = true;
      mixing = {};
    }
  }
}

} // namespace fissura
