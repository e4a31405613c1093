#pragma once

#include <fissura/simulation/solution.h>

namespace fissura {

/// What an added equation knows of a step.
template <int dim>
struct AddedStep {
  const Solution<dim>& solution; ///< At the end of the step.
  double size;                   ///< s
  const CellValues& old_values;
  const SideFlows<dim>& outflows; ///< Over the step, and conservative. Empty without flow.
};

/// A further quantity with one value per cell, such as a tracer; see Simulation::add_equation().
///
/// It is advanced in each step, after flow and mechanics have converged. The simulation keeps its
/// values: it takes them back with a step, saves them in checkpoints, and writes them under the
/// equation's name. Both functions are collective, and return the values of at least the owned
/// cells; the simulation fills in the ghosts. A ConvergenceError makes it try a shorter step.
template <int dim>
class AddedEquation {
public:
  virtual ~AddedEquation() = default;

  virtual CellValues initial_values(const Solution<dim>& solution) = 0;
  virtual CellValues advance(const AddedStep<dim>& step) = 0;
};

} // namespace fissura
