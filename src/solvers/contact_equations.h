#pragma once

#include "block_damping.h"
#include "interior_point.h"
#include "tangent_solver.h"

#include <fissura/base/geometry.h>

namespace fissura::detail {

/// Momentum and contact as equations in the displacement x and a vector t for each point:
///
///     b − Ax − Bᵀ force(t) = 0,        jump(t) − (Bx − c) = 0.
///
/// The laws are exact, by state_at(), or relaxed by a barrier; see InteriorPoint. t then stands
/// only for changes. Vectors of points are by row of B. Its functions are collective.
class ContactEquations : private PointTangents {
public:
  /// What a change of x and t does at each point.
  struct Changes {
    std::vector<double> overlaps; ///< See overlaps().
    std::vector<double> normal_forces;
  };

  /// Of a point under a force that pushes its walls apart, if only its own nodes yield.
  struct Response {
    double opening; ///< m/N
    double relief;  ///< The share that it takes off the contact.
  };

  /// It takes over A. `areas` are by point. It `factorizes`, or else uses multigrid.
  ContactEquations(const ContactSystem& system, std::vector<double> areas, bool factorizes);

  /// Finds the t of this state. It refers to the conditions from then on.
  void start(ContactConditions& conditions, const Vector& x, const std::vector<double>& forces);

  /// Per area [N/m]; 0 for the exact laws. A first one puts the points on its central path.
  /// `pressure` is a typical one between the walls.
  void set_barrier(double barrier, double pressure);

  /// Finds the forces, and the residual of the contact. With `takes_up_slack`, the slack counts
  /// from these forces on, and so leaves no jump; see steering::contact.
  void evaluate(const Vector& x, bool takes_up_slack, double* residual);
  /// After evaluate(): turns b into the residual of the momentum.
  void subtract_forces(const Vector& x, Vector& load);
  /// Lets the laws that jump catch up with the last evaluate().
  void settle();

  std::vector<double> forces() const { return {entries(forces_), entries(forces_) + n_rows()}; }
  /// Without the barrier, and by the normal alone.
  std::vector<double> sharp_forces() const;
  /// By point: how much more the displacement closes it than t does [m].
  const std::vector<double>& overlaps() const { return overlaps_; }
  /// By point: how far the barrier alone would open it from its start [m].
  std::vector<double> barrier_gaps() const;

  /// After evaluate().
  void linearize();
  Response response(Index point) const;
  /// The Jacobian of the negated residuals, times a change.
  void multiply(const Vector& dx, const double* dt, Vector& momentum, double* contact,
                Changes& changes);
  /// The other way, as if the constraints were penalties.
  void precondition(const Vector& momentum, const double* contact, Vector& dx, double* dt,
                    Changes& changes);
  /// See TangentSolver. It changes the preconditioner only.
  void take_new_stiffness() { tangent_->take_new_stiffness(); }
  /// dxᵀ A dx
  double elastic_work(const Vector& dx) {
    tangent_->elasticity->apply(dx, load_, 1, 0);
    return dx.dot(load_);
  }
  void take_note(const KrylovResult& result) { tangent_->take_note(result); }

  /// The share of `dt` that leads a point to the barrier; infinite without one.
  double reach(const double* dt) const;
  /// Moves the points by a share of `dt`. Returns how many have changed their branch of the laws.
  GlobalIndex move(const double* dt, double step_length);

  Index n_points() const { return count(areas_); }
  Index n_rows() const { return n_points() * rows_; }
  const std::vector<double>& areas() const { return areas_; }
  /// The largest contact force or load, as the displacement that it would cause at its nodes.
  double largest_shift_by(const Vector& load) const;
  /// The largest unbalanced force over the largest contact force, or over the `least` shift.
  double imbalance(const Vector& momentum, double least) const;

  BlockDamping damping;

private:
  using Block = dealii::Tensor<2, 3>;

  /// The derivatives of a point's force and jump.
  struct Slopes {
    Block force_by_t, jump_by_t, force_by_closing, jump_by_closing;
    Block t_by_closing; ///< With the preconditioner's penalty.
    /// What a Ligament adds to the first entry of force_by_t. The preconditioner leaves it out, as
    /// a crack that grows under given heads is unstable.
    double softening = 0;
  };

  PointMatrix tangent(Index point, bool is_symmetric) const override;
  double augmentation_of(Index point) const;
  Vec<3> slack_of(Index point) const;
  const JointTangent& joint_of(Index point) const;
  PointState<double> state_of(Index point) const;
  InteriorPoint change_of(Index point, const Vec<3>& dt, double centring) const;
  InteriorPoint::Law law_of(Index point) const;
  void find_exact_slopes(Index point, Slopes& slopes) const;
  void find_interior_slopes(Index point, Slopes& slopes) const;
  double pull_at(Index point, double gap) const;
  void tell_ligaments();
  void follow_holds();
  double along_closure(Index point, double from, double change) const;
  bool move_exactly(Index point, const Vec<3>& dt);
  std::array<double, 2> slip_of(Index point) const;
  Vec<3> at_point(const double* rows, Index point) const;
  void set_point(const Vec<3>& value, Index point, double* rows) const;
  void find_changes(const double* dt, Changes& changes, double* mismatches);

  ContactSystem system_;
  std::vector<double> areas_;
  int rows_;
  Vector node_compliance_;
  std::unique_ptr<TangentSolver> tangent_;
  std::vector<double> penalty_, start_forces_, taut_forces_;
  std::vector<Vec<3>> slack_; ///< See steering::contact.
  ContactConditions* conditions_ = nullptr;
  double barrier_ = 0, barrier_slack_ = 0;
  std::vector<double> stiffness_; ///< Of the nodes at each point; 0 if they are all held.
  std::vector<PointVector> t_, start_;
  std::vector<InteriorPoint> interior_;
  std::vector<Slopes> slopes_;
  std::vector<double> overlaps_;
  std::vector<double> holds_; ///< Those of the ligaments, from which the normal t count.
  Vector closures_, forces_, closing_, pushes_, load_;
};

} // namespace fissura::detail
