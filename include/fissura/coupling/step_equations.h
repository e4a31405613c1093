#pragma once

#include <fissura/coupling/residuals.h>
#include <fissura/discretization/cell_fields.h>

#include <vector>

namespace fissura {

/// Momentum, contact and mass over one step, as equations r(y) = 0 in all their unknowns: the
/// displacement, one vector per contact point, and the heads on the traces and in the wells. It
/// holds the present y. Its functions are collective.
class StepEquations {
public:
  using Values = std::vector<double>; ///< Of this rank's unknowns, or of its equations.

  struct ContactScales {
    double pressure; ///< Pa; the mean at the start of the step.
    double width;    ///< m; the fractures' mean.
    double opening;  ///< m; the largest change of an aperture so far.
  };

  /// What a move() has done.
  struct Move {
    double step_length;
    GlobalIndex n_switches; ///< Of contact points, between open, stuck and sliding.
    double head_change;     ///< The whole correction's largest in a fracture, over the pressure.
  };

  virtual ~StepEquations() = default;

  /// Makes the iterate's Heads::added act.
  virtual void impose(const Heads& iterate) = 0;

  /// Puts y back to the start of the step.
  virtual void restart() = 0;

  /// Finds the residual, and moves seepage faces and wells to the branch of their law that y calls
  /// for. At a `barrier` of 0 the laws of contact are exact. Else their points keep to the
  /// interior, and aim at that product of pressure and gap [N/m]; only restart() leads back from
  /// there.
  virtual void evaluate(double barrier) = 0;

  virtual ContactScales contact_scales() const = 0;
  virtual bool has_contact() const = 0;
  /// Whether rock or bolts may yield. A move() then takes care that it gains.
  virtual bool yields() const = 0;
  /// Whether intact surfaces may. Only the fluid's volume then keeps a crack from running away, so
  /// no splitting can follow it.
  virtual bool breaks() const = 0;

  virtual const Values& residual() const = 0;

  /// After evaluate(). The next five functions use its result.
  virtual void linearize() = 0;

  /// −(∂r/∂y) · change
  virtual Values jacobian_times(const Values& change) = 0;

  /// Newton's correction, with this share of its error left. Throws ConvergenceError.
  virtual Values correction(double reduction) = 0;

  /// The share of a correction that would take a contact point out of the interior.
  virtual double reach(const Values& correction) = 0;

  /// Adds up to this share of it to y: less, if it would change a head or move a block beyond
  /// reason. Throws Runaway if a block has left its place for good.
  virtual Move move(const Values& correction, double step_length) = 0;

  /// After a move() and an evaluate(): the largest relative error that the residual stands for, in
  /// units of the tolerance.
  virtual double excess() = 0;

  /// Those that the last excess() has found.
  virtual CouplingResiduals errors() const = 0;

  /// Reports an iteration that will not be the last. Throws ConvergenceError when they are used up.
  virtual void end_iteration() = 0;

  /// Takes y as the solve of the mechanics, and solves the flow once more with its deformation. The
  /// result is that of FlowSubproblem::solve(), and `iterate` becomes what to ask
  /// CouplingStep::accepts() about.
  virtual const Heads& finish(Heads& iterate) = 0;
};

} // namespace fissura
