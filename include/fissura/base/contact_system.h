#pragma once

#include <fissura/base/heartbeat.h>
#include <fissura/base/tpetra.h>

#include <algorithm>
#include <array>

// The algebraic contact problem, which ContactOperator poses and a ContactSolver solves.

namespace fissura {

/// The fixed parts of Ax + Bᵀλ = b. A is symmetric, and positive definite but for the rigid-body
/// motions of loose blocks. Each contact point has a normal row of B, and with joint laws `dim` − 1
/// tangential rows of the same sparsity. Rows may be dependent or zero.
///
/// Without joint laws this is: minimise ½ xᵀAx − bᵀx subject to Bx ≤ c.
struct ContactSystem {
  RCP<Matrix> stiffness;         ///< A
  RCP<const Matrix> constraints; ///< B
  int dim = 0;
  int rows_per_point = 1;
  RCP<MultiVector> rigid_motions; ///< The near null space of A.
  /// Null without loose blocks. Else a diagonal matrix M that is zero outside them, and gives each
  /// one's rigid-body motions about the stiffness that the block itself has.
  RCP<const Vector> loose_weights;
  double extent = 0; ///< Of the whole body [m].
  /// Null at order 1. Else the map from the linear displacements, whose unknowns are each rank's
  /// first ones, to all.
  RCP<const Matrix> linear_subspace{};
  Heartbeat heartbeat = [] {};
  bool is_inelastic =
      false; ///< Then the values of A will be those of a tangent, and not symmetric.
};

/// The laws of one point, as straight lines in the normal force λ_n and the length s of the net
/// slip. With the overlap and the slip of this step, g = Bx − c:
///
///     λ_n ≥ 0,  g_n + dilatancy · s ≤ compliance · λ_n,  and one of them is an equality;
///     |λ_t| ≤ r = cohesion + friction · λ_n + hardening · s,  and where g_t ≠ 0, λ_t = r
///     g_t/|g_t|.
struct JointTangent {
  double compliance = 0, dilatancy = 0;
  double cohesion = 0, friction = 0, hardening = 0;
  std::array<double, 2> old_slip{}; ///< The net slip at the start of the step.
  /// The strength without pressure, which fades as the walls part by `parting_gap`, and the share
  /// of it that `cohesion` includes.
  double bond = 0, parting_gap = 0, bond_share = 1;
};

/// The share of a bond that is left, at a gap of so many times JointTangent::parting_gap.
template <class Real>
Real bond_share_at(const Real& gap) {
  const Real excess = gap < 0.5 ? Real(0.0) : gap > 1.0 ? Real(1.0) : Real(2 * gap - 1);
  return 1 - excess * excess * (3 - 2 * excess);
}

/// What is left of the rock between the walls of one point. It pulls them together, and the normal
/// force of a JointTangent counts from that pull.
struct Ligament {
  double hold = 0, stiffness = 0; ///< The pull at no gap, and its rise [N; N/m].
  double peak = 0, softening = 0; ///< The line that bounds it at a gap [N; N/m].

  // From the solver, before each ContactConditions::follow_laws, and free of its tolerance:
  double gap = 0;
  bool slides = false;

  double pull_at(double opening) const {
    return std::clamp(peak - softening * opening, 0.0, hold + stiffness * opening);
  }
  /// −d pull / d gap. A gap that has just reached its widest is taken to grow on.
  double softening_at(double opening) const {
    const double pull = peak - softening * opening;
    return pull <= 0 ? 0 : pull < hold + stiffness * opening + 1e-6 * peak ? softening : -stiffness;
  }
};

struct ContactConditions {
  Vector offsets;                   ///< c, by row.
  std::vector<JointTangent> joints; ///< By point. Empty for rigid contact without friction.
  /// Collective; may be unset. Moves the above to the laws' tangents at this Bx and λ. The share
  /// of a bond is followed only if `is_settled`, that is from a state that is all but a solution.
  std::function<void(const Vector& closures, const Vector& forces, bool is_settled)> follow_laws;
  /// Set with that. How far a normal force closes a point, from any origin, and the slope of this.
  std::function<std::pair<double, double>(Index point, double force)> closure{};
  /// By point. Empty without intact surfaces, which only ContactEquations can solve.
  std::vector<Ligament> ligaments{};
};

} // namespace fissura
