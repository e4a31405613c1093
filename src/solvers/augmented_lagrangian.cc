#include <fissura/solvers/augmented_lagrangian.h>

#include "tangent_solver.h"

#include <fissura/base/text.h>

#include <cmath>

namespace fissura::detail {
namespace {

double env(const char* n, double d) { const char* v = getenv(n); return v ? atof(v) : d; }

class AugmentedLagrangian : public ContactSolver {
public:
  AugmentedLagrangian(const ContactSystem& system, LinearMethod method)
      : system_(system), b_(*system.constraints), comm_(communicator_of(*b_.getRowMap())),
        node_compliance_(stiffness_diagonal(system)),
        tangent_(method == LinearMethod::direct ? make_direct_tangent(system)
                                                : make_multigrid_tangent(system)),
        law_(system), shift_(b_.getRowMap()) {
 rho_ = system.rows_per_point > 1 ? env("RHO", 0.3125) : 5; own_.assign(law_.n_points(), 0); apply();
    node_compliance_.reciprocal(node_compliance_);
  }

  void solve_unconstrained(const Vector& b, Vector& x) override {
    tangent_->linearize(nullptr, true, 1);
    tangent_->solve(b, x, [](double size) { return 1e-3 * size; });
  }

  Work solve(const Vector& b, ContactConditions& conditions, const Accuracy& accuracy, Vector& x,
             Vector& multipliers) override {
    const bool trace = env("TRACE", 0) > 0 && rank_in(comm_) == 0;
    const int most_steps = env("MOST", 500);
    const bool joints = system_.rows_per_point > 1, loose = !system_.loose_weights.is_null();
    Vector residual(b.getMap(), false), direction(b.getMap(), false), start(x, Teuchos::Copy);
    Vector closures(shift_.getMap()), closing(shift_.getMap()), forces(multipliers, Teuchos::Copy),
        predicted(shift_.getMap()), moved(shift_.getMap());
    multipliers.update(1, shift_, 1);
    shift_.putScalar(0);
    b_.apply(x, closures);
    const double soft = env("RHO", 0.3125);
    if (joints && env("RESET", 0) > 0) {rho_ = soft; }
 if (joints && env("RESETOWN", 1) > 0) {own_.assign(own_.size(), 0);} apply(); Vector last_v(shift_.getMap()); const int rows = system_.rows_per_point;
 largest_move_ = std::max(largest_move_, x.normInf());
    if (conditions.follow_laws)
      conditions.follow_laws(closures, forces, false);
    const double load_size = largest_shift(b, node_compliance_);
    const double least_damping = env("TAU", 1e-6);
    double damping = least_damping, first_error = 0, error = 0, violation = 0, target = 0;
    int n_inner = 0;
    Work work;
    law_.set_trial(conditions, closures, multipliers);
    law_.evaluate(forces);
    for (int step = 0; step < most_steps; ++step) {
      system_.heartbeat();
      ++work.newton_steps;
      residual.assign(b);
      tangent_->matrix.subtract_elastic_forces(x, residual);
      b_.apply(forces, residual, Teuchos::TRANS, -1, 1);
      if (conditions.anchor != nullptr) {
        direction.update(1, x, -1, *conditions.anchor, 0);
        residual.elementWiseMultiply(-conditions.anchor_stiffness, *system_.loose_weights, direction, 1);
      }
      const double moved_size = x.normInf(), force_size = largest_shift(forces, law_.compliance);
      const double rounding = 1e-13 * std::max({moved_size, force_size, load_size});
      const auto full_goal = [&](double estimate) {
        const double size = std::max({moved_size, estimate, joints ? largest_move_ : 0});
        return std::max(rounding, accuracy.tolerance * (joints ? std::clamp(force_size, 0.01 * size, size) : std::max(size, force_size)));
      };
      const auto goal = [&](double estimate) {
        return std::max(full_goal(estimate), accuracy.reduction * (step == 0 ? estimate : first_error));
      };
      const bool any_active = force_size > 0;
      const auto linear_goal = [&](double estimate) {
        const double forcing = env("FORCING", 0.1);
        return std::max(rounding, any_active || joints ? (step == 0 && !joints ? std::max(goal(estimate), forcing * estimate) : forcing * estimate) : goal(estimate));
      };
      KrylovResult linear;
      double curvature = 0;
      bool symmetric = false;
      const bool at_rounding = largest_shift(residual, node_compliance_) <= 0.02 * rounding;
      if (at_rounding) direction.putScalar(0);
      else for (const bool is_symmetric : {false, true}) {
        symmetric = is_symmetric;
        tangent_->linearize(&law_, is_symmetric, damping + conditions.anchor_stiffness);
        linear = tangent_->solve(residual, direction, linear_goal);
        work.iterations += linear.iterations;
        curvature = direction.dot(residual);
        if (curvature > 0 || !joints || linear.iterations == 0)
          break;
      }
      b_.apply(direction, closing);
      multiply_blocks(tangent_->weights, closing, predicted);
      const auto surprise = [&](double s) {
        law_.evaluate(moved, &closing, s);
        moved.update(-1, forces, -s, predicted, 1);
      };
      const auto slope = [&](double s) {
        surprise(s);
        return (s - 1 - 1e-9) * curvature + moved.dot(closing);
      };
      double loose_move = 0;
      if (loose) {
        const double *w = entries(*system_.loose_weights), *d = entries(direction);
        for (Index i = 0; i < local_size(direction); ++i)
          if (w[i] > 0) loose_move = std::max(loose_move, std::abs(d[i]));
        loose_move = max_over_ranks(loose_move, comm_);
      }
      const double reach = env("REACH", 100) * std::max({moved_size, force_size, load_size});
      double length = loose_move > reach ? reach / loose_move : 1;
      const double longest = length;
      if (linear.iterations > 0 && slope(length) > env("SLACK", 0) * curvature) {
        double low = 0;
        while (length - low > 0.01 * length && length > 1e-14)
          (slope((low + length) / 2) > 0 ? length : low) = (low + length) / 2;
      }
      surprise(length);
      std::vector<double> culprit(law_.n_points() + 1);
      { const double *m = entries(moved), *c = entries(closing);
      for (Index i = 0; i < local_size(moved); ++i) culprit[i / rows] += m[i] * c[i]; }
      const double missed = largest_shift(moved, law_.compliance) / (joints ? 1 : 5);
      const double held_back = damping * loose_move * env("HELD", 1);
      if (step == 0)
        first_error = std::min(linear.first_error, reach);
      error = std::max({linear.last_error + (1 - length) * linear.first_error, missed, held_back});
      x.update(length, direction, 1);
      b_.apply(x, closures);
      law_.set_trial(conditions, closures, multipliers);
      law_.evaluate(forces);
      if (loose) {
        direction.update(1, x, -1, start, 0);
        if (direction.normInf() > system_.extent && loose_move * length > 0.1 * system_.extent) {
          multipliers.assign(forces);
          throw Runaway("");
        }
      }
      if (step == 0) first_error *= length;
      target = goal(length * linear.first_error);
      const Vector v = law_.violations(forces, multipliers);
      violation = v.normInf();
      b_.apply(v, residual, Teuchos::TRANS);
      const double pull = residual.normInf();
      const double gap_target = (joints ? env("GAPJ", 10) : env("GAPF", 1)) * std::max(target, joints ? accuracy.gap : std::min(accuracy.gap, 10 * target));
 const bool met = violation <= gap_target && (!joints || pull <= target);
      if (conditions.follow_laws) {
        const double near = std::max(target, 1e3 * full_goal(0));
        moved.assign(forces);
        conditions.follow_laws(closures, forces, error <= near && violation <= near);
        law_.set_trial(conditions, closures, multipliers);
        law_.evaluate(forces);
        moved.update(-1, forces, 1);
        error = std::max(error, largest_shift(moved, law_.compliance));
      }
      if (trace) {
        fprintf(stderr, "%3d its %d d %.1e len %.1e%s miss %.1e held %.1e err %.1e viol %.1e target %.1e tau %.0e rho %g/%g x %.1e f %.1e\n", step, linear.iterations, linear.first_error, length, symmetric ? "S" : " ", missed, held_back, error, violation, target, damping, rho_, own_.empty() ? 0 : *std::max_element(own_.begin(), own_.end()), moved_size, force_size);
      }
      if (error <= target && met) {
        // The next solve starts from the multipliers that gave x, so that it changes x only as far
        // as b has changed. Moving them on would let x creep by about the tolerance each time.
        shift_.update(1, multipliers, -1, forces, 0);
        multipliers.assign(forces);
        if (conditions.anchor != nullptr) {
          direction.update(1, x, -1, *conditions.anchor, 0);
          double m = 0; const double *w = entries(*system_.loose_weights), *d = entries(direction);
          for (Index i = 0; i < local_size(direction); ++i) if (w[i] > 0) m = std::max(m, std::abs(d[i]));
          work.anchor_force = conditions.anchor_stiffness * max_over_ranks(m, comm_) / std::max(force_size, load_size);
        }
        work.is_exact = accuracy.reduction * first_error <= full_goal(0);
        return work;
      }
      if (loose) {
        if (length < 0.3 * longest) damping = std::min(env("TAUMAX", 1e-1), std::max(damping * 10, 0.1 * damping / length));
        else if (length > 0.9 * longest && (damping > least_damping || (held_back > target && held_back >= error)))
          damping = std::max(1e-12, damping > least_damping ? std::max(least_damping, damping / 10) : damping / 10);
      }
      ++n_inner;
      const auto [harmless, most] = tangent_->penalties();
      const bool cut = length < env("CUT", 0.5) * longest;
      if (joints && cut) {
        rho_ = std::max(soft, rho_ / env("DOWN", 16));
        const double top = *std::max_element(culprit.begin(), culprit.end());
        const double all = max_over_ranks(top, comm_);
        for (Index p = 0; p < law_.n_points(); ++p)
          if (culprit[p] > env("BLAME", 0.1) * all) own_[p] /= env("ODOWN", 16);
      } else if (joints && missed > env("BIG", 0.1) * force_size && rho_ > soft) {
        rho_ = soft;
      } else if (!met && error <= std::max(target, env("UPD", 3) * violation * (joints ? rho_ : 3))) {
        multipliers.assign(forces);
        const bool calm = error <= std::max(target, env("CALM", 0.3) * rho_ * violation);
        const double *now = entries(v), *before = entries(last_v);
        for (Index p = 0; p < law_.n_points(); ++p) {
          double size = 0, change = 0;
          for (Index i = p * rows; i < (p + 1) * rows; ++i) { size = std::max(size, std::abs(now[i])); change = std::max(change, std::abs(now[i] - before[i])); }
          if (size > std::max(env("SHARE", 0.1) * violation, 0.3 * (joints ? target : gap_target)) && change < env("SAME", 0.3) * size)
            own_[p] = std::min(most, env("OUP", 8) * std::max(own_[p], rho_));
        }
        last_v.assign(v);
        if (calm && joints)
          rho_ = std::min(harmless, env("UP", 4) * rho_);
        n_inner = 0;
      }
      apply();
      law_.set_trial(conditions, closures, multipliers);
      law_.evaluate(forces);
    }
    throw ConvergenceError(concat("Newton's method for the contact stopped after ", most_steps,
                                  " steps, with ", std::max(error, violation) / target,
                                  " times the error that the tolerance allows."));
  }

private:
  void apply() { std::vector<double> f = own_; for (double& v : f) v = std::max(v, rho_); law_.set_penalties(f); }
  double rho_, largest_move_ = 0; std::vector<double> own_;
  ContactSystem system_;
  const Matrix& b_;
  MPI_Comm comm_;
  Vector node_compliance_;
  std::unique_ptr<TangentSolver> tangent_;
  AugmentedForces law_;
  Vector shift_; ///< The last solve's multipliers less the forces that it returned.
};

} // namespace

std::unique_ptr<ContactSolver> make_augmented_lagrangian(const ContactSystem& system,
                                                         LinearMethod method) {
  return std::make_unique<AugmentedLagrangian>(system, method);
}

} // namespace fissura::detail
