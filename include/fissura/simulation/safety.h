#pragma once

#include <fissura/base/errors.h>
#include <fissura/simulation/simulation.h>
#include <fissura/solvers/contact_solver.h>

namespace fissura {

/// Two values of Model::strength_reduction, between which the factor of safety lies.
struct SafetyBounds {
  double stands = 0;
  double fails = HUGE_VAL;   ///< Infinite if it stands at `most_factor`.
  bool has_run_away = false; ///< Otherwise the iteration has found no end there.
  std::string cause{};       ///< Of that failure.

  static constexpr double most_factor = 100;
  double factor() const { return std::isinf(fails) ? stands : (stands + fails) / 2; }
};

/// Collective. Weakens the rock and the joints of a simulation, under its present loads and heads,
/// until they have no equilibrium. The bounds are within a share of `resolution`. A `guess` of the
/// factor saves trials. `before_trial` is called in each state that stands.
///
/// It leaves the last such state, with displacements that count from the one before: the mechanism.
template <int dim>
SafetyBounds find_safety(SimulationBase<dim>& simulation, double resolution = 0.005,
                         double guess = 0, const std::function<void()>& before_trial = {}) {
  constexpr double first_growth = 0.15, growth_after_guess = 0.02, share_of_guess = 0.95;
  simulation.start();
  SafetyBounds bounds{simulation.model().strength_reduction};
  double growth = guess > 0 ? growth_after_guess : first_growth;
  while (bounds.fails > (1 + resolution) * bounds.stands && bounds.stands < bounds.most_factor) {
    // A trial that fails costs the most, so they are kept few.
    const double trial =
        std::isinf(bounds.fails)
            ? std::min(std::max(share_of_guess * guess, (1 + growth) * bounds.stands),
                       bounds.most_factor)
            : bounds.stands * std::pow(bounds.fails / bounds.stands, 0.4);
    if (before_trial)
      before_trial();
    NodalVectors<dim> before = simulation.solution().displacements();
    try {
      simulation.reduce_strength(trial);
    } catch (const ConvergenceError& error) {
      bounds.fails = trial;
      bounds.has_run_away = dynamic_cast<const Runaway*>(&error) != nullptr ||
                            dynamic_cast<const Collapse*>(&error) != nullptr;
      bounds.cause = error.what();
      continue;
    }
    simulation.count_displacements_from(std::move(before));
    growth *= trial > guess ? 1.5 : 1;
    bounds.stands = trial;
  }
  return bounds;
}

} // namespace fissura
