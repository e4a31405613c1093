#pragma once

#include "step_jacobian.h"

#include <iomanip>

namespace fissura::detail {

/// Keeps Newton's method on its way where rock or bolts yield. A correction ends where the residual
/// does no more work along it. Yielded points keep some stiffness in the matrix, as in Levenberg
/// and Marquardt's method, which is no part of the residual.
///
/// Where flow is not associated, a large step may have no stable solution, as its points could take
/// back all their plastic strain at no cost. So a slow iteration makes more and more of that
/// permanent, as a viscous rock would, and they unload elastically. Its functions are collective.
template <int dim>
class YieldDamping {
public:
  /// It refers to what the parts do, and sets the Jacobian's damping.
  YieldDamping(const typename MonolithicSystem<dim>::Parts& parts, StepJacobian<dim>& jacobian)
      : mechanics_(parts.mechanics), problem_(parts.problem), jacobian_(jacobian) {}

  void begin() {
    jacobian_.damping = steering::yielding::first_damping;
    n_moves_ = 0;
  }

  /// Returns the share of the correction `dx` to take, up to `longest`. The flow and the contact
  /// count as linear along it. It spoils the solid's forces until the next evaluation.
  double shorten(double longest, const Vector& x, const Vector& dx, const Vector& residual,
                 const Heads& heads) {
    namespace rule = steering::yielding;
    InelasticSolid<dim>& solid = mechanics_.solid;
    if (n_moves_++ == 0)
      first_motion_ = largest_entry(dx);
    if (std::exchange(solid.is_predicting, false))
      return longest;
    const Elasticity<dim>& elasticity = mechanics_.elasticity();
    const auto work_at = [&](double length) {
      Vector moved(x, Teuchos::Copy);
      moved.update(length, dx, 1);
      return dx.dot(elasticity.unknowns(solid.follow(elasticity.displacement(moved), heads)));
    };
    const double foreseen = dx.dot(jacobian_.inelastic_forces(dx)),
                 first = dx.dot(elasticity.unknowns(solid.forces()));
    const double curvature =
        std::max(jacobian_.contact.elastic_work(dx) - foreseen, dx.dot(residual));
    const double length =
        curvature > 0 ? search(longest,
                               [&](double at) {
                                 return 1 - at + (work_at(at) - first - at * foreseen) / curvature;
                               })
                      : 0;

    if (const int n = n_moves_ - rule::free_iterations; n > 0 && solid.rock && length > 0)
      solid.rock->commit(solid.history.now,
                         std::min(rule::most_commitment, n * rule::commitment_growth));
    const double share = length / longest;
    const double factor = share == 1                        ? 1 / rule::damping_fall
                          : share > rule::short_step_length ? 1
                                                            : 0.5 / std::max(share, 0.05);
    jacobian_.damping =
        std::clamp(factor * jacobian_.damping, rule::least_damping, rule::most_damping);
    return length;
  }

  /// Throws Runaway if this motion in the step is far beyond what the rock's stresses explain.
  void check_runaway(const Vector& motion) const {
    if (!mechanics_.solid.rock)
      return;
    const double extent = jacobian_.system().extent, farthest = largest_entry(motion);
    const double elastic =
        std::max({first_motion_, extent * mechanics_.solid.rock->typical_strain(), 1e-12 * extent});
    if (farthest > std::min(extent, steering::yielding::runaway * elastic))
      throw Runaway(describe(mechanics_.elasticity().displacement_change(motion)));
  }

private:
  /// `work_left(length)` is 1 at the start. It is last called for the result.
  template <class Function>
  static double search(double longest, Function work_left) {
    constexpr int most_trials = 30;
    if (work_left(longest) >= -steering::yielding::overshoot)
      return longest;
    double length = longest, low = 0, high = longest;
    for (int n = 0; n < most_trials; ++n) {
      length = low > 0 ? std::sqrt(low * high) : high / 3;
      const double left = work_left(length);
      if (std::abs(left) <= steering::yielding::work_left)
        break;
      (left > 0 ? low : high) = length;
    }
    return length;
  }

  /// Of the cells that have gone a tenth as far as the farthest.
  std::string describe(const NodalVectors<dim>& moved) const {
    const Mesh<dim>& mesh = problem_.mesh;
    std::vector<Vec<dim>> motions(mesh.rock_layout.n_owned);
    double farthest = 0;
    for (Index c = 0; c < count(motions); ++c) {
      for (const Index node : mesh.nodes_on(mesh.rock[c].nodes))
        motions[c] += problem_.materials.rock[c].is_excavated ? Vec<dim>() : moved[node];
      farthest = std::max(farthest, motions[c].norm());
    }
    farthest = max_over_ranks(farthest, mesh.comm);
    enum { volume, moment, shift = moment + dim, n_sums = shift + dim };
    std::array<double, n_sums> sums{};
    for (Index c = 0; c < count(motions); ++c)
      if (const double measure = problem_.volume(Medium::rock, c);
          motions[c].norm() >= farthest / 10) {
        sums[volume] += measure;
        for (int d = 0; d < dim; ++d) {
          sums[moment + d] += measure * centroid(mesh.corners(mesh.rock[c].nodes))[d];
          sums[shift + d] += measure * motions[c][d];
        }
      }
    reduce_each(sums, MPI_SUM, mesh.comm);
    Vec<dim> centre, direction;
    std::copy_n(&sums[moment], dim, components_of(centre));
    std::copy_n(&sums[shift], dim, components_of(direction));
    const auto rounded = [](Vec<3> x) {
      for (int d = 0; d < 3; ++d)
        x[d] = std::round(100 * x[d]) / 100 + 0.0;
      return to_text(x);
    };
    return concat(
        "About ", std::setprecision(3), sums[volume], dim == 2 ? " m2" : " m3", " of rock around ",
        rounded(mesh.frame.point(centre / sums[volume])), " flows away in the direction ",
        rounded(mesh.frame.to_world(direction) / std::max(direction.norm(), 1e-300)),
        ": its loads exceed its strength. Support it, or change the loads or the strength.");
  }

  Mechanics<dim>& mechanics_;
  const DiscreteModel<dim>& problem_;
  StepJacobian<dim>& jacobian_;
  int n_moves_ = 0;
  double first_motion_ = 0; ///< Of the first correction, which is about elastic.
};

} // namespace fissura::detail
