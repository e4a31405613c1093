#include <fissura/solvers/augmented_lagrangian.h>

#include "augmented_forces.h"
#include "block_damping.h"
#include "junction_solver.h"
#include "load_trend.h"
#include "penalty_control.h"

#include <fissura/base/text.h>

#include <iomanip>
#include <optional>

namespace fissura::detail {
namespace {

/// What lasts from one solve to the next.
class AugmentedLagrangian : public ContactSolver {
public:
  AugmentedLagrangian(const ContactSystem& system,
                      std::shared_ptr<const LinearSolverFactory> linear_solver)
      : system_(system), node_compliance_(stiffness_diagonal(system)), law_(system),
        tangent_(linear_solver ? make_assembled_tangent(system, std::move(linear_solver), 0.02)
                               : make_multigrid_tangent(system)),
        penalties_(system, tangent_->penalties()), shift_(system.constraints->getRowMap()) {
    node_compliance_.reciprocal(node_compliance_);
    if (system.rows_per_point > 1)
      junctions_.emplace(system);
  }

  void begin_step() override {
    if (step_start_ && std::exchange(has_left_start_, true))
      largest_change_ = std::max(largest_change_, last_change_);
    step_start_.reset();
    penalties_.begin_step();
  }

  void take_back() override {
    step_start_.reset();
    trend_ = {};
    shift_.putScalar(0);
    penalties_.soften();
  }

  void solve_unconstrained(const Vector& b, Vector& x) override {
    // Thin wedges that hang on a few nodes would take hundreds more, and matter little.
    constexpr int most_iterations = 100;
    tangent_->linearize(nullptr, true, 1);
    tangent_->solve(b, x, [n = 0](double size) mutable {
      return ++n > most_iterations ? HUGE_VAL : 1e-3 * size;
    });
  }

  Work solve(const Vector& b, ContactConditions& conditions, const Accuracy& accuracy, Vector& x,
             Vector& multipliers) override;

private:
  class Iteration;

  ContactSystem system_;
  Vector node_compliance_;
  AugmentedForces law_;
  std::unique_ptr<TangentSolver> tangent_;
  PenaltyControl penalties_;
  std::optional<JunctionSolver> junctions_; ///< With joint laws.
  LoadTrend trend_;
  /// The last solve's multipliers less the forces that it returned. The next starts from those
  /// multipliers, so that it changes x only as far as b has changed.
  Vector shift_;
  std::optional<Vector> step_start_; ///< x
  /// At the start of any step so far. They keep the scales from vanishing when the loads do.
  double largest_displacement_ = 0, largest_force_ = 0;
  double last_change_ = 0, largest_change_ = 0; ///< Of x, in the steps after the first.
  bool has_left_start_ = false;
};

/// One solve. Its errors and scales are all lengths: a force counts as the displacement that it
/// would cause at its nodes. Its functions are collective.
class AugmentedLagrangian::Iteration {
public:
  Iteration(AugmentedLagrangian& solver, const Vector& load, ContactConditions& conditions,
            const Accuracy& accuracy, Vector& x, Vector& multipliers)
      : solver_(solver), system_(solver.system_), b_(*system_.constraints), law_(solver.law_),
        penalties_(solver.penalties_), load_(load), conditions_(conditions), accuracy_(accuracy),
        has_joint_laws_(system_.rows_per_point > 1), x_(x), multipliers_(multipliers),
        residual_(x.getMap(), false), direction_(x.getMap(), false), closures_(b_.getRowMap()),
        forces_(multipliers, Teuchos::Copy), closing_(b_.getRowMap()), predicted_(b_.getRowMap()),
        surprise_(b_.getRowMap()), balanced_(b_.getRowMap()), damping_(system_),
        load_scale_(largest_shift(load, solver.node_compliance_)) {}

  Work run() {
    constexpr int most_steps = 500;
    if (!solver_.step_start_) {
      is_first_guess_ = accuracy_.reduction > 0;
      solver_.step_start_.emplace(x_, Teuchos::Copy);
      solver_.largest_displacement_ = std::max(solver_.largest_displacement_, largest_entry(x_));
      solver_.largest_force_ =
          std::max(solver_.largest_force_, largest_shift(forces_, law_.compliance));
      if (system_.loose_weights.is_null()) {
        foreseen_ = solver_.trend_.move_on(load_, solver_.node_compliance_, x_, multipliers_);
        forces_.assign(multipliers_);
      }
    }
    solver_.trend_.note_load(load_);
    multipliers_.update(1, solver_.shift_, 1);
    solver_.shift_.putScalar(0);
    penalties_.begin_solve();
    b_.apply(x_, closures_);
    if (conditions_.follow_laws)
      conditions_.follow_laws(closures_, forces_, false);

    double excess = 0;
    while (work_.newton_steps++ < most_steps) {
      system_.heartbeat();
      law_.set_penalties(penalties_.factors());
      evaluate_forces();
      const Step step = take_newton_step();
      const Vector violations = law_.violations(forces_, multipliers_);
      const double violation = largest_entry(violations), target = goal(step.size);
      const double error =
          std::max(step.error, follow_laws(std::max(step.error, violation), target));
      const double unmet = unmet_constraints(violations, violation, target);
      excess = std::max(error > 0 ? error / target : 0, unmet);
      if (excess <= 1)
        return finish();
      const bool solves_junctions = solver_.junctions_ && keeps_gaining(excess);

      damping_.adapt(step.share, step.block_motion > target && step.held_back >= step.missed);
      const double force_update = penalties_.shared() * violation;
      // With friction, mild cuts are the rule, and cost less than the way back to a stiff penalty.
      // Without, bearing them costs a tenth more iterations on the closed tunnel.
      if (step.share < (has_joint_laws_ ? 0.05 : 0.5)) {
        surprise_.elementWiseMultiply(1, closing_, surprise_, 0);
        penalties_.back_off(surprise_);
      } else if (step.missed > force_scale_ && !penalties_.is_soft()) {
        penalties_.soften();
      } else if (unmet > 1 && error <= std::max(target, update_lead() * force_update)) {
        update_multipliers(violation);
        if (!solves_junctions)
          penalties_.stiffen_stalled(violations, std::max(0.1 * violation, 0.3 * target));
        if (has_joint_laws_ && error <= std::max(target, 0.3 * force_update))
          penalties_.stiffen();
      }
      if (solves_junctions) {
        solver_.junctions_->solve(
            {conditions_, law_.compliance, closures_, forces_, violations, balanced_, target}, x_,
            multipliers_);
        b_.apply(x_, closures_);
      }
    }
    throw ConvergenceError(concat("Newton's method has not found the state of contact in ",
                                  most_steps, " steps; its error is ", std::setprecision(3), excess,
                                  " times what the tolerance allows."));
  }

private:
  struct Step {
    double size;         ///< Of what was taken.
    double share;        ///< That the line search took.
    double missed;       ///< The largest contact force that the linearisation got wrong.
    double held_back;    ///< The largest force that the damping took from a block.
    double block_motion; ///< Of the whole step.
    double error;        ///< Of the equilibrium after the step.
  };

  void evaluate_forces() {
    law_.set_trial(conditions_, closures_, multipliers_);
    law_.evaluate(forces_);
  }

  /// How far the equilibrium may be off at an update of the multipliers, in units of that update.
  /// Early updates save steps, but may go round in a cycle, so they must keep gaining.
  double update_lead() const { return 3 * leniency(); }
  double leniency() const { return std::pow(0.7, std::max(0, n_idle_updates_ - 4)); }

  /// Junctions that are solved alone may go round in a cycle, where friction jams. The penalties
  /// then take over for the rest of the solve.
  bool keeps_gaining(double excess) {
    constexpr int patience = 5;
    if (n_idle_steps_ < patience)
      n_idle_steps_ = excess < 0.7 * least_excess_ ? 0 : n_idle_steps_ + 1;
    least_excess_ = n_idle_steps_ == 0 ? excess : least_excess_;
    return n_idle_steps_ < patience;
  }

  void update_multipliers(double violation) {
    multipliers_.assign(forces_);
    n_idle_updates_ = violation < least_violation_ / 2 ? 0 : std::min(n_idle_updates_ + 1, 20);
    if (n_idle_updates_ == 0)
      least_violation_ = violation;
  }

  double largest_scale() const {
    return std::max({displacement_scale_, force_scale_, load_scale_, solver_.largest_force_});
  }
  double rounding() const { return 1e-13 * largest_scale(); }

  /// The error that the tolerance allows, if the displacement is at least `size`. With joint laws
  /// it resolves the displacement and the contact forces, whichever is finer: a block may slide
  /// far under a small force, and a small load may act on walls under a great one.
  double allowed_error(double size) const {
    const double displacement = std::max(displacement_scale_, size);
    if (!has_joint_laws_)
      return std::max(rounding(), accuracy_.tolerance *
                                      accuracy_.scale_for(std::max(displacement, force_scale_)));
    const double scale = std::clamp(force_scale_, 0.01 * displacement, displacement);
    return std::max(rounding(), accuracy_.tolerance * accuracy_.scale_for(scale, 50));
  }

  /// Finer if the step's change is small, for as long as that comes cheap.
  double full_goal(double size) const {
    constexpr int most_refining_steps = 20;
    const double allowed = allowed_error(size);
    return work_.newton_steps > most_refining_steps
               ? allowed
               : std::max(rounding(), accuracy_.resolving(std::max(change_scale_, size), allowed));
  }

  double goal(double size) const {
    return std::max(is_first_guess_ ? allowed_error(size) : full_goal(size),
                    accuracy_.reduction * first_step_.value_or(std::max(size, foreseen_)));
  }

  /// How far the constraints are off, in units of what is allowed. A violation that pulls on no
  /// node only shifts forces among dependent constraints, and so counts for less. Without joint
  /// laws it counts in full, as the means over cells are only nearly dependent.
  double unmet_constraints(const Vector& violations, double violation, double target) {
    if (violation == 0)
      return 0;
    b_.apply(violations, residual_, Teuchos::TRANS);
    const double allowed = std::max(target, allowed_error(0));
    return has_joint_laws_
               ? std::max(largest_entry(residual_) / target,
                          violation / (10 * std::max(allowed, accuracy_.gap)))
               : std::max(largest_entry(residual_) / (10 * target), violation / allowed);
  }

  /// Returns how far that changes the forces.
  double follow_laws(double error, double target) {
    if (!conditions_.follow_laws)
      return 0;
    Vector change(forces_, Teuchos::Copy);
    conditions_.follow_laws(closures_, forces_,
                            error <= std::max(10 * target, 1e3 * allowed_error(0)));
    evaluate_forces();
    change.update(-1, forces_, 1);
    return largest_shift(change, law_.compliance);
  }

  void assemble_residual() {
    residual_.assign(load_);
    solver_.tangent_->elasticity->apply(x_, residual_, -1, 1);
    b_.apply(forces_, residual_, Teuchos::TRANS, -1, 1);
    displacement_scale_ = std::max(largest_entry(x_), solver_.largest_displacement_);
    direction_.update(1, x_, -1, *solver_.step_start_, 0);
    solver_.last_change_ = largest_entry(direction_);
    // Friction remembers each step. Without it, only the whole response to the loads counts.
    change_scale_ = std::max(solver_.last_change_, has_joint_laws_ ? 0 : solver_.largest_change_);
    force_scale_ = largest_shift(forces_, law_.compliance);
  }

  KrylovResult find_direction(bool is_symmetric) {
    solver_.tangent_->linearize(&law_, is_symmetric, damping_.value());
    const KrylovResult result = solver_.tangent_->solve(residual_, direction_, [&](double size) {
      // A step need not be exact while contact will still change. But its error must not hide a
      // last violation of the same size from the updates.
      return has_joint_laws_
                 ? std::max(rounding(), 0.2 * size)
                 : std::max(leniency() * goal(size), force_scale_ > 0 ? 0.03 * size : 0);
    });
    work_.iterations += result.iterations;
    return result;
  }

  Step take_newton_step() {
    assemble_residual();
    if (largest_shift(residual_, solver_.node_compliance_) <= 0.02 * rounding()) {
      balanced_.assign(forces_);
      return {0, 1, 0, 0, 0, 0};
    }
    KrylovResult linear = find_direction(false);
    // Friction can turn the step against the residual. The symmetric tangent cannot.
    if (has_joint_laws_ && linear.iterations > 0 && direction_.dot(residual_) <= 0)
      linear = find_direction(true);
    b_.apply(direction_, closing_);
    multiply_blocks(solver_.tangent_->weights, closing_, predicted_);

    // A block that nothing holds yet moves away in stages, so that contact has its say.
    const double block_motion = damping_.motion_in(direction_), reach = 100 * largest_scale();
    const double longest = block_motion > reach ? reach / block_motion : 1;
    const double length = line_search(longest, linear.iterations > 0);
    x_.update(length, direction_, 1);
    balanced_.update(1, forces_, length, predicted_, 0);
    b_.apply(x_, closures_);
    evaluate_forces();
    direction_.update(1, x_, -1, *solver_.step_start_, 0);
    if (damping_.motion_in(direction_) > system_.extent) {
      multipliers_.assign(forces_);
      throw Runaway("A loose block has no equilibrium.");
    }

    Step step{length * linear.first_error,
              length / longest,
              largest_shift(surprise_, law_.compliance),
              damping_.value() * block_motion,
              block_motion,
              0};
    step.error = std::max({linear.last_error + (1 - length) * linear.first_error, step.held_back,
                           has_joint_laws_ ? step.missed : step.missed / penalties_.shared()});
    if (!first_step_)
      first_step_ = std::max(step.size, foreseen_);
    return step;
  }

  /// What the contact forces at this length of the step add to their linear prediction.
  void find_surprise(double length) {
    law_.evaluate(surprise_, &closing_, length);
    surprise_.update(-1, forces_, -length, predicted_, 1);
  }

  /// The length at which the residual does no more work along the step: without friction, the
  /// minimum of the energy. In the old state of contact it is 1. It leaves the surprise at its
  /// result.
  double line_search(double longest, bool has_direction) {
    if (!has_direction) {
      find_surprise(longest);
      return longest;
    }
    const double curvature = direction_.dot(residual_);
    const auto overshoots = [&](double length) {
      find_surprise(length);
      return (length - 1 - 1e-9) * curvature + surprise_.dot(closing_) > 0; // 1e-9 for rounding
    };
    if (!overshoots(longest))
      return longest;
    double low = 0, high = longest;
    while (high - low > 0.01 * high && high > 1e-14) {
      const double middle = (low + high) / 2;
      (overshoots(middle) ? high : low) = middle;
    }
    find_surprise(high);
    return high;
  }

  Work finish() {
    solver_.shift_.update(1, multipliers_, -1, forces_, 0);
    multipliers_.assign(forces_);
    work_.is_exact = goal(first_step_.value_or(0)) <= full_goal(first_step_.value_or(0));
    return work_;
  }

  AugmentedLagrangian& solver_;
  const ContactSystem& system_;
  const Matrix& b_;
  AugmentedForces& law_;
  PenaltyControl& penalties_;
  const Vector& load_;
  ContactConditions& conditions_;
  const Accuracy& accuracy_;
  bool has_joint_laws_;
  /// Of a coupler in this step. If it changes little, that says nothing about the step.
  bool is_first_guess_ = false;
  Vector &x_, &multipliers_;
  Vector residual_, direction_;
  Vector closures_, forces_;              ///< Bx, and f there.
  Vector closing_, predicted_, surprise_; ///< Bd, WBd, and see find_surprise().
  Vector balanced_;                       ///< The forces as the last step has foreseen them.
  BlockDamping damping_;
  double load_scale_, displacement_scale_ = 0, change_scale_ = 0, force_scale_ = 0;
  std::optional<double> first_step_;  ///< Its size, which stands for the starting error.
  double foreseen_ = 0;               ///< The size of the move that the trend has made.
  double least_violation_ = HUGE_VAL; ///< At an update of the multipliers.
  int n_idle_updates_ = 0;            ///< Since then.
  double least_excess_ = HUGE_VAL;
  int n_idle_steps_ = 0; ///< Since that.
  Work work_;
};

ContactSolver::Work AugmentedLagrangian::solve(const Vector& b, ContactConditions& conditions,
                                               const Accuracy& accuracy, Vector& x,
                                               Vector& multipliers) {
  return Iteration(*this, b, conditions, accuracy, x, multipliers).run();
}

} // namespace
} // namespace fissura::detail

std::unique_ptr<fissura::ContactSolver>
fissura::SemismoothNewton::create(const ContactSystem& system) const {
  return std::make_unique<detail::AugmentedLagrangian>(system, linear_solver_);
}
