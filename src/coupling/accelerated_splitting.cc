#include <fissura/coupling/accelerated_splitting.h>

#include <fissura/coupling/anderson.h>

#include <cmath>

namespace fissura {

bool AcceleratedSplitting::try_solve(CouplingStep& step, int n_iterations, double reduction) {
  Heads iterate = extrapolation_.guess(step);
  const double secant_bytes = 2.0 * sizeof(double) *
                              max_over_ranks(count(iterate.rock) + count(iterate.fractures) +
                                                 count(iterate.sides) + count(iterate.added),
                                             step.comm());
  const int depth =
      static_cast<int>(std::min<double>(options.depth, options.history_bytes / secant_bytes));
  const auto relaxed = [&](std::vector<double> betas) {
    for (double& beta : betas)
      beta *= options.relaxation;
    return betas;
  };
  Stabilization stabilization{relaxed(step.mechanics().fixed_stress_stabilization().rock), {}};
  step.mechanics().fracture_stabilization(); // now, as its linear solve would disturb the contact's
  step.allow_inexact_solves(options.inner_reduction);

  AndersonMixing mixing;
  std::vector<double> norms;
  while (true) {
    const Deformation& deformation = step.mechanics().solve(iterate);
    stabilization.fractures = relaxed(step.mechanics().fracture_stabilization());
    const Heads result = step.iterate_of(step.flow().solve(iterate, deformation, stabilization));
    if (step.accepts(iterate)) {
      extrapolation_.learn(step, result);
      return true;
    }
    mixing.advance(iterate, result, depth, step);
    norms.push_back(std::sqrt(step.dot(mixing.residual(), mixing.residual())));
    if (n_iterations > 0 && count(norms) > n_iterations &&
        !(norms.back() < reduction * norms.end()[-1 - n_iterations])) {
      extrapolation_ = {};
      return false;
    }
  }
}

} // namespace fissura
