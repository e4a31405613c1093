#include <fissura/solvers/augmented_lagrangian.h>

#include "augmented_forces.h"
#include "contact_patches.h"
#include "penalized_matrix.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>
#include <fissura/solvers/conjugate_gradients.h>
#include <fissura/solvers/multigrid.h>

#include <cmath>
#include <optional>

namespace fissura::detail {
namespace {

class AugmentedLagrangian : public ContactSolver {
public:
  AugmentedLagrangian(const RCP<Matrix>& a, const RCP<const Matrix>& b, int dim, int rows_per_point,
                      RCP<MultiVector> rigid_motions)
      : a_(a), b_(b), dim_(dim), has_friction_(rows_per_point > 1),
        rigid_motions_(std::move(rigid_motions)), comm_(communicator_of(*a->getRowMap())),
        compliance_(constraint_compliance(*a, *b, rows_per_point)),
        forces_(compliance_, rows_per_point), penalized_(a, *b, dim), shift_(b->getRowMap()) {}

  void solve_unconstrained(const Vector& b, Vector& x) override {
    if (any_active_)
      multigrid_.reset();
    forces_.weights.putScalar(0);
    update_matrix();
    Work work;
    newton_direction(
        b, x, [](double error) { return 1e-3 * error; }, work);
  }

  Work solve(const Vector& b, const Bounds& bounds, const Accuracy& accuracy, Vector& x,
             Vector& multipliers) override {
    constexpr int most_steps = 2000, updates_of_a_stall = 30;
    Vector residual(b.getMap(), false), direction(b.getMap(), false);
    Vector closures(shift_.getMap()), closing(shift_.getMap());
    multipliers.update(1, shift_, 1);
    b_->apply(x, closures);
    Work work;
    double first_error = 0, violation = 0, error = 0, last_violation = HUGE_VAL;
    int n_updates = 0, n_slow_updates = 0;
    for (int step = 0; step < most_steps; ++step) {
      forces_.set_trial(bounds, closures, multipliers);
      forces_.linearize();
      update_matrix();
      b_->apply(forces_.residual_correction(closures), residual, Teuchos::TRANS);
      residual.update(1, b, 1);
      a_->apply(x, residual, Teuchos::NO_TRANS, -1, 1);
      const double size = displacement_scale(x, multipliers, compliance_);
      const Aims aims = aims_for(accuracy);
      const auto goal = [&](double estimate) {
        return std::max(aims.tolerance * std::max(size, estimate),
                        accuracy.reduction * (step == 0 ? estimate : first_error));
      };
      // A Newton step need not be exact while the active set or the multipliers will still change.
      const double forcing = any_active_ ? aims.forcing : 0;
      const CgResult cg = newton_direction(
          residual, direction,
          [&](double estimate) { return std::max(goal(estimate), forcing * estimate); }, work);
      if (step == 0)
        first_error = cg.first_error;

      b_->apply(direction, closing);
      const double length = cg.iterations > 0 ? line_search(direction.dot(residual), closing) : 1;
      error = std::max(cg.last_error + std::abs(1 - length) * cg.first_error,
                       missed_displacement(closing, length));
      x.update(length, direction, 1);
      b_->apply(x, closures);
      forces_.set_trial(bounds, closures, multipliers);
      violation = forces_.violation(multipliers);
      const auto gap_goal = [&](double target) {
        const double aim = aims.gap_share * std::max(target, std::min(aims.gap, 10 * target));
        return std::clamp(stalled_violation_, aim, aims.gap_leeway * aim);
      };
      if (const double full = aims.tolerance * std::max(size, first_error); step == 0 && full > 0)
        work.start_error = std::max(first_error / full, violation / gap_goal(full));
      if (n_updates >= updates_of_a_stall)
        stalled_violation_ = 1.5 * violation;
      const double target = goal(cg.first_error), gap_target = gap_goal(target);
      if (error <= target && violation <= gap_target) {
        stalled_violation_ = std::min(stalled_violation_, 1.5 * violation);
        // The next solve starts from the multipliers that gave x, so that it changes x only as far
        // as b has changed. Moving them on would let x creep by about the tolerance each time.
        shift_.assign(multipliers);
        forces_.copy_to(multipliers);
        shift_.update(-1, multipliers, 1);
        work.is_exact = accuracy.reduction * first_error <= aims.tolerance * size;
        return work;
      }
      if (violation > gap_target && error <= std::max(target, 10 * violation)) {
        forces_.copy_to(multipliers);
        ++n_updates;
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
  struct Aims {
    double tolerance, gap;
    double gap_share;  ///< Of the allowed displacement error, that constraints may be off by.
    double gap_leeway; ///< If the multipliers stall, this factor leads back to what was asked.
    double forcing;    ///< The share of its error that a Newton step may leave.
  };

  /// Whether the penalty had to be raised far, which shows nearly dependent constraints. With
  /// friction it is raised less, as so stiff a penalty doubles the time there.
  bool is_stiff() const { return n_raises_ > 0 && !has_friction_; }

  /// A violation of nearly dependent constraints stands for a far larger displacement, which falls
  /// on cells that are all but closed, and so on their flow.
  Aims aims_for(const Accuracy& accuracy) const {
    constexpr double finest_tolerance = 1e-11; // rounding bars much more
    if (!is_stiff())
      return {accuracy.tolerance, accuracy.gap, 1, 1, 0.1};
    const double share = std::clamp(finest_tolerance / accuracy.tolerance, 0.2, 1.0);
    const double tolerance = share * accuracy.tolerance;
    const double gap_share = std::clamp(finest_tolerance / tolerance, 0.03, 1.0);
    return {tolerance, share * accuracy.gap, gap_share, 1 / (share * gap_share), 0.03};
  }

  /// Nearly dependent constraints make the multipliers converge slowly. Beyond these factors the
  /// gain is lost again in multigrid.
  bool raise_penalty() {
    if (n_raises_ == 2)
      return false;
    ++n_raises_;
    forces_.raise_penalty(has_friction_ ? 4 : 16);
    multigrid_.reset();
    return true;
  }

  /// The largest displacement that a step gets wrong by assuming the old contact state.
  double missed_displacement(const Vector& closing, double length) const {
    double missed = 0;
    forces_.for_each_surprise(closing, length, [&](Index row, double force) {
      missed = std::max(missed, std::abs(forces_.displacement_of(row, force)));
    });
    return max_over_ranks(missed, comm_);
  }

  /// Adds the present weights to the matrix, and to the multigrid's finest level.
  void update_matrix() {
    any_active_ = forces_.weights.getVector(0)->normInf() > 0;
    const std::vector<Index> changed = penalized_.set_weights(forces_.weights);
    if (multigrid_ && any_rank(!changed.empty(), comm_)) {
      multigrid_->refresh(&changed);
      patches_.reset();
    }
  }

  /// Under a mild penalty, patches cost more than they gain.
  const Operator& preconditioner() {
    if (!is_stiff() || multigrid_->is_direct())
      return *multigrid_;
    if (!patches_)
      patches_.emplace(a_, dim_, penalized_.tied_nodes(), *multigrid_);
    return patches_->preconditioner();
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
        patches_.reset();
        age_.reset();
        n_catch_ups_ = 0;
      }
      const CgResult cg = conjugate_gradients(*a_, preconditioner(), residual, direction, target,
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

  /// The minimum along a CG direction d, with `curvature` = d·residual and `closing` = Bd. In the
  /// old contact state it lies at 1; points that change their state on the way add to the slope.
  double line_search(double curvature, const Vector& closing) const {
    const double* rate = entries(closing);
    const auto slope = [&](double s) {
      double extra = -1e-9 * curvature / size_of(comm_); // so that rounding shortens no step
      forces_.for_each_surprise(closing, s,
                                [&](Index row, double force) { extra += force * rate[row]; });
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
  bool has_friction_;
  RCP<MultiVector> rigid_motions_;
  MPI_Comm comm_;
  Vector compliance_;
  AugmentedForces forces_;
  PenalizedMatrix penalized_;
  Vector shift_;                 ///< The last solve's multipliers less the forces that it returned.
  double stalled_violation_ = 0; ///< Kept, so that a stall is not waited out in every solve.
  bool any_active_ = false;
  bool trusts_single_precision_ = true;
  std::optional<Multigrid> multigrid_;
  std::optional<ContactPatches> patches_; ///< Around multigrid_.
  HierarchyAge age_{30};
  int n_catch_ups_ = 0, n_raises_ = 0;
};

} // namespace

std::unique_ptr<ContactSolver> make_augmented_lagrangian(const RCP<Matrix>& a,
                                                         const RCP<const Matrix>& b, int dim,
                                                         int rows_per_point,
                                                         const RCP<MultiVector>& rigid_motions) {
  return std::make_unique<AugmentedLagrangian>(a, b, dim, rows_per_point, rigid_motions);
}

} // namespace fissura::detail
