#pragma once

#include <fissura/coupling/step_equations.h>
#include <fissura/simulation/flow.h>
#include <fissura/simulation/mechanics.h>

namespace fissura::detail {

/// The StepEquations of a simulation. They last over the steps, as their preconditioner does.
template <int dim>
class MonolithicSystem : public StepEquations {
public:
  /// It refers to all of these.
  struct Parts {
    const DiscreteModel<dim>& problem;
    const SolverOptions& options;
    Flow<dim>& flow;
    Mechanics<dim>& mechanics;
    Contact<dim>& contact;
    Reporter& reporter;
  };

  /// Collective. It holds until the flow or the contact is set up anew.
  static std::unique_ptr<MonolithicSystem> create(const Parts& parts);

  /// Whether it holds for the supports that are now in place.
  virtual bool fits_supports() const = 0;

  /// Collective. Starts from the state of the parts, whose step has begun. Under `given` heads,
  /// which it refers to, only the mechanics is solved.
  virtual void begin_step(double step_size, const Heads* given) = 0;
};

} // namespace fissura::detail
