#pragma once

#include "step_jacobian.h"

#include <iomanip>
#include <iostream>

namespace fissura::detail {
static double yk(const char* n, double d) {
  const char* v = getenv(n);
  return v ? atof(v) : d;
}

/// Keeps Newton's method on its way where rock or bolts yield. A correction ends where the residual
/// does no more work along it. Yielded points keep a share of their elastic stiffness in the
/// matrix, as in Levenberg and Marquardt's method; it rises when corrections are cut short, and is
/// no part of the residual. Its functions are collective.
template <int dim>
class YieldDamping {
public:
  /// It refers to what the parts do, and sets the Jacobian's damping.
  YieldDamping(const typename MonolithicSystem<dim>::Parts& parts, StepJacobian<dim>& jacobian)
      : mechanics_(parts.mechanics), mesh_(parts.problem.mesh), jacobian_(jacobian) {}

  void begin() {
    jacobian_.damping = yk("T0", steering::yielding::first_damping);
    first_motion_.reset();
    n_moves_ = 0;
  }

  /// Returns the share of the correction `dx` to take, up to `longest`. The flow and the contact
  /// count as linear along it. It spoils the solid's forces until the next evaluation.
  double shorten(double longest, const Vector& x, const Vector& dx, const Vector& residual,
                 const Heads& heads) {
    namespace rule = steering::yielding;
    InelasticSolid<dim>& solid = mechanics_.solid;
    if (!first_motion_)
      first_motion_ = largest_entry(dx);
    if (std::exchange(solid.is_predicting, false))
      return longest;
    const Elasticity<dim>& elasticity = mechanics_.elasticity();
    const auto work_at = [&](double length) {
      Vector moved(x, Teuchos::Copy);
      moved.update(length, dx, 1);
      return dx.dot(elasticity.unknowns(solid.follow(elasticity.displacement(moved), heads)));
    };
    const double foreseen = dx.dot(jacobian_.inelastic_forces(dx)), first = work_at(0);
    const double curvature =
        std::max(jacobian_.contact.elastic_work(dx) - foreseen, dx.dot(residual));
    const auto work_left = [&](double length) {
      return (1 - length) * curvature + work_at(length) - first - length * foreseen;
    };

    double length = curvature > 0 ? longest : 0;
    if (length > 0 && work_left(length) < -yk("LS", 0.5) * curvature) {
      double low = 0, high = longest;
      for (int n = 0; n < 30; ++n) {
        length = low > 0 ? std::sqrt(low * high) : high / 3;
        const double left = work_left(length);
        if (std::abs(left) <= yk("LT", 0.3) * curvature)
          break;
        (left > 0 ? low : high) = length;
      }
    }
    if (const int n = ++n_moves_ - rule::free_iterations; n > 0 && solid.rock && length > 0) {
      work_at(length);
      solid.rock->commit(solid.history.now,
                         std::min(rule::most_commitment, n * yk("CS", rule::commitment_growth)));
    }
    const double share = length / longest;
    double& damping = jacobian_.damping;
    if (getenv("PV"))
      std::cerr << "tau " << damping << " s " << length << " dx " << largest_entry(dx) << " r "
                << residual.norm2() << " x " << largest_entry(x);
    damping = std::clamp(damping * (share == 1    ? yk("TD", 0.25)
                                    : share > 0.3 ? 1
                                                  : std::min(10.0, yk("TU", 0.5) / (share + 1e-9))),
                         yk("TL", rule::least_damping), yk("TM", rule::most_damping));
    return length;
  }

  /// Throws Runaway if this motion in the step is far beyond what the rock's stresses explain.
  void check_runaway(const Vector& motion) const {
    if (!mechanics_.solid.rock)
      return;
    const double extent = jacobian_.system().extent;
    const double elastic =
        std::max(first_motion_.value_or(0), extent * mechanics_.solid.rock->typical_strain());
    if (largest_entry(motion) <= std::min(extent, steering::yielding::runaway * elastic))
      return;
    const NodalVectors<dim> moved = mechanics_.elasticity().displacement_change(motion);
    double farthest = 0;
    for (Index node = 0; node < mesh_.node_layout.n_owned; ++node)
      farthest = std::max(farthest, moved[node].norm());
    const double overall = max_over_ranks(farthest, mesh_.comm);
    if (!(overall > 1e-12 * extent))
      return;
    std::string cause;
    for (Index node = 0; node < mesh_.node_layout.n_owned; ++node)
      if (moved[node].norm() == overall) {
        Vec<3> direction = mesh_.frame.to_world(moved[node]) / overall;
        for (int d = 0; d < 3; ++d)
          direction[d] = std::round(100 * direction[d]) / 100 + 0.0;
        cause = concat(
            "The rock at ", to_text(mesh_.frame.point(mesh_.nodes[node].position)),
            " flows away in the direction ", to_text(direction),
            ": its loads exceed its strength. Support it, or change the loads or the strength.");
      }
    broadcast(cause, mesh_.comm,
              max_over_ranks(cause.empty() ? 0 : rank_in(mesh_.comm), mesh_.comm));
    throw Runaway(cause);
  }

private:
  Mechanics<dim>& mechanics_;
  const Mesh<dim>& mesh_;
  StepJacobian<dim>& jacobian_;
  int n_moves_ = 0;
  std::optional<double> first_motion_; ///< Of the first correction, which is about elastic.
};

} // namespace fissura::detail
