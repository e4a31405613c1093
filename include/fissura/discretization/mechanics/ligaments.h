#pragma once

#include <fissura/base/contact_system.h>
#include <fissura/base/distributed_space.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/mechanics/contact_points.h>
#include <fissura/mesh/whole_fractures.h>

namespace fissura::detail {

/// The cohesive law of the intact surfaces, by contact point. Its damage is
///
///     d = max over time of (gap + slip) / w,   with w = 2 G_c / σ,
///
/// and it keeps the share 1 − d of the strength σ, in tension and in shear. Next to a crack, σ is
/// lowered until the cells resolve the zone that softens, which keeps G_c on any mesh (Turon and
/// others, 2007). Elsewhere a point has the rock's true strength, until it yields.
template <int dim>
class Ligaments {
public:
  /// Collective. It refers to its arguments.
  Ligaments(const DiscreteModel<dim>& problem, const std::vector<ContactPoint<dim>>& points,
            std::vector<Ligament>& laws);

  /// Collective. Starts from the problem's Breakage.
  void begin_step();

  /// Collective. Lets the lowered strength run ahead of the points that have yielded by now.
  void spread();

  /// From now on in this step, the pulls change only in soften(). That converges slowly but surely,
  /// where the tangent of the softening leads round in circles.
  void lag();

  /// Sets a point's Ligament, and adds to the strength of its joint. `slip` is the net one [m].
  void follow(Index point, double slip, JointTangent& joint);

  /// Collective, at a state that is all but a solution. Lets what Newton's method has no tangent
  /// for catch up: the damage in shear, and points that yield far from any crack. Returns whether
  /// anything has changed.
  bool soften();

  /// Collective, after a step.
  void record(Breakage& breakage) const;

private:
  struct Point {
    double true_strength = 0, strength = 0; ///< N
    double critical_jump = 0;               ///< w [m]
    bool has_friction = false;              ///< Of its own, once it is broken.
    bool is_near_crack = false;
    double old_damage = 0;
    double slip = 0;
    int branch = 0, n_turns = 0; ///< Of its law in tension, and how often that has gone back.
    double damage = 0, damage_by_slip = 0; ///< As of the last soften().
  };

  bool has_yielded(Index point) const { return laws_[point].gap > 0 || laws_[point].slides; }
  std::vector<double> front_spacings() const;
  void find_strengths();
  bool goes_in_circles();
  double present_damage_by_slip(Index point) const;
  double present_damage(Index point) const;

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  const std::vector<ContactPoint<dim>>& contacts_;
  std::vector<Ligament>& laws_;
  std::vector<Point> points_;
  DistributedSpace cells_;
  WholeFractures wholes_;
  std::vector<double> moduli_;
  bool lags_ = false;
  int n_rounds_ = 0; ///< Of soften(), since then.
};

extern template class Ligaments<2>;
extern template class Ligaments<3>;

} // namespace fissura::detail
