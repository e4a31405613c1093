#pragma once

#include <fissura/base/parallel.h>
#include <fissura/discretization/cell_fields.h>

#include <vector>

namespace fissura {

/// How a fracture cell yields to its own head.
struct FractureResponse {
  double width;        ///< m
  double min_aperture; ///< m
  bool has_contact;
  double biot;
  double push_per_head; ///< αρg [Pa/m]
  double stiffness;     ///< Pressure per opening [Pa/m], of the layer and the rock, if all is open.
  double most_stiffness;       ///< The same if its neighbours are closed.
  double layer_stiffness;      ///< Of the layer alone.
  double closed_stabilization; ///< The β that is left while it is closed [1/m].
  double dilatancy; ///< While it slides: its opening by dilation over that if it were open.
};

/// The mechanics at the end of the present step. Its functions are collective.
class MechanicsSubproblem {
public:
  virtual ~MechanicsSubproblem() = default;

  /// The equilibrium, with contact, under these heads. The reference holds until the next solve.
  virtual const Deformation& solve(const Heads& heads) = 0;

  /// β = ρg α² (1 + ν)(1 − 2ν) / E in every cell. A bare fracture takes the rock's response.
  virtual Stabilization fixed_stress_stabilization() = 0;

  /// The first call costs one linear solve.
  virtual const std::vector<FractureResponse>& fracture_responses() = 0;

  /// By fracture cell: the pressure per opening [Pa/m] with which the rock alone resists, if only
  /// the cells that are `is_open` yield. It is empty if that is not known.
  virtual std::vector<double> crack_stiffness(const std::vector<char>& /*is_open*/) { return {}; }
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
class CouplingStep {
public:
  virtual ~CouplingStep() = default;

  virtual MechanicsSubproblem& mechanics() = 0;
  virtual FlowSubproblem& flow() = 0;

  /// The heads at the start of the step.
  virtual const Heads& old_heads() const = 0;

  /// The same, but with those of Heads::added that can be foreseen at the end of the step.
  virtual const Heads& first_guess() const { return old_heads(); }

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
