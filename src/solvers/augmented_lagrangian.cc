#include <fissura/solvers/augmented_lagrangian.h>

#include "penalized_matrix.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>
#include <fissura/solvers/conjugate_gradients.h>
#include <fissura/solvers/multigrid.h>

#include <cmath>
#include <optional>

namespace fissura {
namespace {

class AugmentedLagrangian : public InequalitySolver {
public:
  AugmentedLagrangian(const RCP<Matrix>& a, const RCP<const Matrix>& b, int dim,
                      RCP<MultiVector> rigid_motions)
      : a_(a), b_(b), dim_(dim), rigid_motions_(std::move(rigid_motions)),
        comm_(communicator_of(*a->getRowMap())), penalty_(constraint_compliance(*a, *b)),
        n_(local_size(penalty_)), penalized_(a, *b, dim), trial_(b->getRowMap()),
        shift_(b->getRowMap()) {
    constexpr double first_penalty = 5; // times the stiffness of the nodes at a constraint
    double* rho = entries(penalty_);
    for (Index i = 0; i < n_; ++i)
      rho[i] = rho[i] > 0 ? first_penalty / rho[i] : 0;
  }

  void solve_unconstrained(const Vector& b, Vector& x) override {
    if (any_active_)
      multigrid_.reset();
    trial_.putScalar(0);
    linearize();
    Work work;
    newton_direction(
        b, x, [](double error) { return 1e-3 * error; }, work);
  }

  Work solve(const Vector& b, const Vector& c, const Accuracy& accuracy, Vector& x,
             Vector& multipliers) override {
    constexpr int most_steps = 2000;
    Vector residual(b.getMap(), false), direction(b.getMap(), false);
    multipliers.update(1, shift_, 1);
    Work work;
    double first_error = 0, violation = 0, error = 0, last_violation = HUGE_VAL;
    int n_slow_updates = 0;
    for (int step = 0; step < most_steps; ++step) {
      update_trial(x, c, multipliers);
      linearize();
      find_residual(b, c, x, multipliers, residual);
      const double size = x.normInf();
      const auto goal = [&](double estimate) {
        return std::max(accuracy.tolerance * std::max(size, estimate),
                        accuracy.reduction * (step == 0 ? estimate : first_error));
      };
      // A Newton step need not be exact while the active set or the multipliers will still change.
      const double forcing = any_active_ ? 0.1 : 0;
      const CgResult cg = newton_direction(
          residual, direction,
          [&](double estimate) { return std::max(goal(estimate), forcing * estimate); }, work);
      if (step == 0)
        first_error = cg.first_error;

      const double length = cg.iterations > 0 ? line_search(residual, direction) : 1;
      x.update(length, direction, 1);
      const double missed = advance_trial(x, c, multipliers);
      error = std::max(cg.last_error + std::abs(1 - length) * cg.first_error, missed);
      violation = violation_of(multipliers);
      const double target = goal(cg.first_error);
      const double gap_target = std::max(target, std::min(accuracy.gap, 10 * target));
      if (error <= target && violation <= gap_target) {
        // The next solve starts from the multipliers that gave x, so that it changes x only as far
        // as b has changed. Moving them on would let x creep by about the tolerance each time.
        shift_.assign(multipliers);
        take_trial_as(multipliers);
        shift_.update(-1, multipliers, 1);
        return work;
      }
      if (violation > gap_target && error <= std::max(target, 10 * violation)) {
        take_trial_as(multipliers);
        n_slow_updates =
            violation > 0.7 * std::exchange(last_violation, violation) ? n_slow_updates + 1 : 0;
        if (n_slow_updates == 2)
          n_slow_updates = raise_penalty() ? -1 : 0;
      }
    }
    throw ConvergenceError(concat("The contact solver stopped after ", most_steps,
                                  " Newton steps with a displacement error of about ", error,
                                  " m and constraints off by ", violation, " m."));
  }

private:
  /// Nearly dependent constraints make the multipliers converge slowly. Beyond these factors the
  /// gain is lost again in multigrid.
  bool raise_penalty() {
    if (n_raises_ == 2)
      return false;
    ++n_raises_;
    penalty_.scale(4);
    multigrid_.reset();
    return true;
  }

  /// t = λ + ρ (Bx − c). The constraints with t > 0 are active.
  void update_trial(const Vector& x, const Vector& c, const Vector& multipliers) {
    Vector gaps(c, Teuchos::Copy);
    b_->apply(x, gaps, Teuchos::NO_TRANS, 1, -1);
    trial_.assign(multipliers);
    trial_.elementWiseMultiply(1, penalty_, gaps, 1);
  }

  /// Updates t after a step. Returns the largest displacement that the step got wrong by assuming
  /// the old active set.
  double advance_trial(const Vector& x, const Vector& c, const Vector& multipliers) {
    const Vector before(trial_, Teuchos::Copy);
    update_trial(x, c, multipliers);
    const double *old = entries(before), *t = entries(trial_), *rho = entries(penalty_);
    double missed = 0;
    for (Index i = 0; i < n_; ++i)
      if (rho[i] > 0 && (old[i] > 0) != (t[i] > 0))
        missed = std::max(missed, std::abs(t[i]) / rho[i]);
    return max_over_ranks(missed, comm_);
  }

  /// The root mean square of overlaps, and of gaps that carry a force.
  double violation_of(const Vector& multipliers) const {
    const double *t = entries(trial_), *rho = entries(penalty_), *lambda = entries(multipliers);
    double sum = 0;
    for (Index i = 0; i < n_; ++i)
      sum += rho[i] > 0 ? std::pow((std::max(t[i], 0.0) - lambda[i]) / rho[i], 2) : 0;
    return std::sqrt(sum_over_ranks(sum, comm_) / std::max<double>(1, b_->getGlobalNumRows()));
  }

  void take_trial_as(Vector& multipliers) const {
    std::transform(entries(trial_), entries(trial_) + n_, entries(multipliers),
                   [](double t) { return std::max(t, 0.0); });
  }

  /// Makes the matrix, and the multigrid's finest level, those of the active set.
  void linearize() {
    Vector weights(penalty_.getMap());
    const double *t = entries(trial_), *rho = entries(penalty_);
    double* w = entries(weights);
    for (Index i = 0; i < n_; ++i)
      w[i] = t[i] > 0 ? rho[i] : 0;
    any_active_ = weights.normInf() > 0;
    const std::vector<Index> changed = penalized_.set_weights(weights);
    if (multigrid_ && any_rank(!changed.empty(), comm_))
      multigrid_->refresh(&changed);
  }

  /// b − Ax − Bᵀ max(t, 0), from the matrix that already holds the penalty.
  void find_residual(const Vector& b, const Vector& c, const Vector& x, const Vector& multipliers,
                     Vector& residual) const {
    Vector forces(c.getMap());
    const double *t = entries(trial_), *rho = entries(penalty_), *lambda = entries(multipliers),
                 *bound = entries(c);
    double* force = entries(forces);
    for (Index i = 0; i < n_; ++i)
      force[i] = t[i] > 0 ? rho[i] * bound[i] - lambda[i] : 0;
    b_->apply(forces, residual, Teuchos::TRANS);
    residual.update(1, b, 1);
    a_->apply(x, residual, Teuchos::NO_TRANS, -1, 1);
  }

  CgResult newton_direction(const Vector& residual, Vector& direction,
                            const std::function<double(double)>& target, Work& work) {
    constexpr int most_with_old_hierarchy = 100, most_with_new = 5000;
    while (true) {
      // Updating the coarse matrices is far cheaper than new aggregates, so it is tried first.
      if (multigrid_ && age_.is_due() && n_catch_ups_++ < 5) {
        multigrid_->catch_up();
        age_.forgive();
      }
      const bool is_new = !multigrid_ || age_.is_due();
      if (is_new) {

        multigrid_.emplace(a_, dim_, rigid_motions_, trusts_single_precision_);
        age_.reset();
        n_catch_ups_ = 0;
      }
      const CgResult cg = conjugate_gradients(*a_, *multigrid_, residual, direction, target,
                                              is_new ? most_with_new : most_with_old_hierarchy);
      work.iterations += cg.iterations;
      age_.record(cg.iterations, cg.first_error, cg.last_error);
      if (cg.converged)
        return cg;
      multigrid_.reset();
      if (is_new && !std::exchange(trusts_single_precision_, false))
        throw ConvergenceError(concat("The elasticity solver stopped after ", cg.iterations,
                                      " iterations with a displacement error of about ",
                                      cg.last_error, " m. Try 'method: dual_mpgp'."));
    }
  }

  /// The minimum along a CG direction d. With the old active set it lies at 1, where the slope
  /// (s − 1) d·residual vanishes; constraints that switch on the way add to that slope.
  double line_search(const Vector& residual, const Vector& direction) const {
    Vector closing(trial_.getMap());
    b_->apply(direction, closing);
    const double curvature = direction.dot(residual);
    const double *t = entries(trial_), *rho = entries(penalty_), *rate = entries(closing);
    const auto slope = [&](double s) {
      double extra = 0;
      for (Index i = 0; i < n_; ++i)
        if (const double moved = t[i] + s * rho[i] * rate[i]; (moved > 0) != (t[i] > 0))
          extra += std::abs(moved) * rate[i];
      return (s - 1) * curvature + sum_over_ranks(extra, comm_);
    };
    if (slope(1) <= 0)
      return 1;
    double low = 0, high = 1;
    while (high - low > 0.01 * high && high > 1e-12)
      (slope((low + high) / 2) > 0 ? high : low) = (low + high) / 2;
    return high;
  }

  RCP<Matrix> a_;
  RCP<const Matrix> b_;
  int dim_;
  RCP<MultiVector> rigid_motions_;
  MPI_Comm comm_;
  Vector penalty_;
  Index n_;
  detail::PenalizedMatrix penalized_;
  Vector trial_;
  Vector shift_; ///< The last solve's multipliers less the forces that it returned.
  bool any_active_ = false;
  bool trusts_single_precision_ = true;
  std::optional<Multigrid> multigrid_;
  HierarchyAge age_{30};
  int n_catch_ups_ = 0, n_raises_ = 0;
};

} // namespace

std::unique_ptr<InequalitySolver> make_augmented_lagrangian(const RCP<Matrix>& a,
                                                            const RCP<const Matrix>& b, int dim,
                                                            const RCP<MultiVector>& rigid_motions) {
  return std::make_unique<AugmentedLagrangian>(a, b, dim, rigid_motions);
}

} // namespace fissura
