#pragma once

#include <fissura/base/parallel.h>
#include <fissura/coupling/step_equations.h>

#include <vector>

namespace fissura {

/// The mechanics at the end of the present step. Its functions are collective.
class MechanicsSubproblem {
public:
  virtual ~MechanicsSubproblem() = default;

  /// The equilibrium, with contact, under these heads. The reference holds until the next solve.
  virtual const Deformation& solve(const Heads& heads) = 0;

  /// β = ρg α² (1 + ν)(1 − 2ν) / E in every cell. A bare fracture takes the rock's response.
  virtual Stabilization fixed_stress_stabilization() = 0;

  /// The β of each fracture cell in the state of contact of the last solve: that of a crack as
  /// large as its open patch, and next to nothing where it is closed.
  virtual std::vector<double> fracture_stabilization() = 0;
};

/// The flow over the present step. Its functions are collective.
class FlowSubproblem {
public:
  virtual ~FlowSubproblem() = default;

  /// The heads h of the implicit Euler step with this deformation, and with β (h − iterate) added
  /// to the stored fluid. The reference holds until the next solve.
  virtual const Heads& solve(const Heads& iterate, const Deformation& deformation,
                             const Stabilization& stabilization) = 0;
};

/// One time step as a coupler sees it. A coupler is any class with
///
///     void solve(CouplingStep& step);
///
/// that repeats `mechanics().solve(x)`, `flow().solve(x, ...)` and `accepts(x)` for iterates x of
/// its choice, and returns once one is accepted. The last solves are then the step's result.
/// Instead of the two solves it may work on `equations()`, and end with their `finish(x)`.
class CouplingStep {
public:
  virtual ~CouplingStep() = default;

  virtual MechanicsSubproblem& mechanics() = 0;
  virtual FlowSubproblem& flow() = 0;

  /// Both at once. The first call puts the state back to the start of the step.
  virtual StepEquations& equations() = 0;

  /// Collective. Puts the state back to the start of the step, to try another scheme.
  virtual void restart() = 0;

  /// Whether Newton's method should lead: if anything yields or breaks, or if a model that is small
  /// enough for factors has joint laws and none of the user's solvers, which only the subproblems
  /// use.
  virtual bool suits_equations() const = 0;

  /// Whether SolverOptions::Coupling::max_iterations allows another.
  virtual bool has_iterations_left() const = 0;

  /// The heads at the start of the step.
  virtual const Heads& old_heads() const = 0;

  /// The same, but with those of Heads::added that can be foreseen at the end of the step.
  virtual const Heads& first_guess() const { return old_heads(); }

  /// The part of these heads that an iterate needs, which is far smaller.
  virtual Heads iterate_of(const Heads& heads) const { return heads; }

  /// The step's length [s]; infinite for a steady solve.
  virtual double step_size() const = 0;

  virtual MPI_Comm comm() const = 0;

  /// Collective. An inner product of heads in which the fractures, though few, have their say.
  virtual double dot(const Heads& a, const Heads& b) const = 0;

  /// For the rest of this step, lets each solve stop once it has cut its error to this share.
  /// accepts() then repeats the last solves at full accuracy before it says yes, for which the last
  /// Stabilization must still exist.
  virtual void allow_inexact_solves(double reduction) = 0;

  /// Collective. Ends an iteration: judges the last solves, which were made with `iterate`, and
  /// reports to the observers. Throws ConvergenceError when the iterations are used up.
  virtual bool accepts(const Heads& iterate) = 0;
};

} // namespace fissura
