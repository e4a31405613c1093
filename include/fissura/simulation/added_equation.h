#pragma once

#include <fissura/discretization/transport/transport_balance.h>
#include <fissura/simulation/solution.h>

#include <optional>

namespace fissura {

/// What an added equation knows of a step.
template <int dim>
struct AddedStep {
  const Solution<dim>& solution; ///< At the end of the step.
  double size;                   ///< s
  const CellValues& old_values;
  const SideFlows<dim>& outflows; ///< Over the step, and conservative. Empty without flow.
  /// See AddedEquation::memory_lengths(). It comes as it was at the start of the step, and the
  /// equation leaves it as it is at the end, in the owned cells.
  CellValues& memory;
  /// If it is positive, this is a trial within the coupling, which may stop once it has cut the
  /// error of the last one to this share.
  double reduction = 0;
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

  /// How many further numbers it keeps in each rock cell and in each fracture cell. The simulation
  /// looks after them as it does after the values, but does not write them to the results.
  virtual std::array<int, 2> memory_lengths() const { return {}; }
  /// Collective, after initial_values(). The memory comes as zeros.
  virtual void start_memory(const Solution<dim>& /*solution*/, CellValues& /*memory*/) {}

  /// If this is positive, it acts on flow and mechanics, and is iterated with them: advance() is
  /// then also called after each solve of the flow, and initial_values() also before anything is
  /// solved. It is about the head that has the effect of a unit value [m].
  virtual double head_per_value() const { return 0; }
  /// Collective. Adds what these values do, in all local cells.
  virtual void influence(const CellValues& /*values*/, Influence& /*influence*/) {}

  /// Collective. For one that acts back: a guess of the step's values, from which the coupling
  /// starts. The solution and the flows are still those of the step before. It may be left empty.
  virtual std::optional<CellValues> predict(const AddedStep<dim>& /*step*/) { return std::nullopt; }

  /// Collective, after start_memory(). Its steady values under the flows at t = 0, if it starts
  /// from those; `is_last` if no step will follow. One that acts back is iterated with them.
  virtual std::optional<CellValues> steady_values(const AddedStep<dim>& /*step*/,
                                                  bool /*is_last*/) {
    return std::nullopt;
  }
  /// The simulation has restored a state with this memory.
  virtual void on_restore(const CellValues& /*memory*/) {}

  /// Whether its values and memory may be extrapolated linearly in time. Only if all equations
  /// allow it does error control take steps of second order. AddedStep then has the extrapolated
  /// ones as the old, and the size of an implicit Euler step from there.
  virtual bool allows_lead() const { return false; }
  /// Before each step under error control: the true old state, and the multiple of the last step's
  /// change that will be added to it, which may be 0.
  virtual void on_lead(const CellValues& /*values*/, const CellValues& /*memory*/,
                       double /*factor*/) {}

  /// Whether it needs the flows to the flow's own tolerance, not just to the coupling's.
  virtual bool needs_exact_flows() const { return true; }
  /// Of the last advance(), or of the start, if it keeps one.
  virtual std::optional<TransportBalance> balance() const { return std::nullopt; }
  /// The simulation has been given another model.
  virtual void on_new_model() {}
};

} // namespace fissura
