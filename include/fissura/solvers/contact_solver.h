#pragma once

#include <fissura/base/errors.h>
#include <fissura/base/heartbeat.h>
#include <fissura/base/tpetra.h>

#include <algorithm>
#include <array>

namespace fissura::detail {

/// The fixed parts of Ax + Bᵀλ = b. A is symmetric, and positive definite but for the rigid-body
/// motions of loose blocks. Each contact point has a normal row of B, and with joint laws `dim` − 1
/// tangential rows of the same sparsity. Rows may be dependent or zero.
struct ContactSystem {
  RCP<Matrix> stiffness;         ///< A
  RCP<const Matrix> constraints; ///< B
  int dim = 0;
  int rows_per_point = 1;
  RCP<MultiVector> rigid_motions; ///< For multigrid.
  /// Null without loose blocks. Else a diagonal matrix M that is zero outside them, and gives each
  /// one's rigid-body motions about the stiffness that the block itself has.
  RCP<const Vector> loose_weights;
  double extent = 0; ///< Of the whole body [m].
  Heartbeat heartbeat;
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
};

struct ContactConditions {
  Vector offsets;                   ///< c, by row.
  std::vector<JointTangent> joints; ///< By point. Empty for rigid contact without friction.
  /// Collective; may be unset. Moves the above to the laws' tangents at this Bx and λ. Laws that
  /// jump are followed only if `is_settled`, that is from a state that is all but a solution.
  std::function<void(const Vector& closures, const Vector& forces, bool is_settled)> follow_laws;
  /// If it is not null, the loose blocks also feel the force −anchor_stiffness · M (x − anchor).
  const Vector* anchor = nullptr;
  double anchor_stiffness = 0;
};

/// A loose block has moved farther than the body is large, and is still out of balance.
class Runaway : public ConvergenceError {
public:
  using ConvergenceError::ConvergenceError;
};

/// Solves a ContactSystem under changing loads and conditions.
class ContactSolver {
public:
  struct Accuracy {
    double tolerance = 1e-6; ///< Relative.
    double gap = 0;          ///< A constraint that is off by less than this counts as met.
    double reduction = 0;    ///< Cutting the starting error to this share is enough too.

    /// Lowers the `error` that the tolerance allows, so that a step which brings only a small
    /// `change`, in the same unit, is resolved too.
    double resolving(double change, double error) const {
      return std::clamp(3e3 * tolerance * change, 1e-4 * error, error);
    }
  };

  struct Work {
    int hessian_products = 0;
    int iterations = 0;
    bool is_exact = true; ///< False if it may have stopped for the reduction.
    int newton_steps = 0;
    double anchor_force = 0; ///< The largest on a block, over the largest contact force or load.
  };

  virtual ~ContactSolver() = default;

  /// The solves that follow are of a new time step.
  virtual void begin_step() = 0;

  /// Collective. x ≈ (A + M)⁻¹ b, to within a per cent or so.
  virtual void solve_unconstrained(const Vector& b, Vector& x) = 0;

  /// Collective. Starts from the given `x` and `multipliers`. Throws ConvergenceError; after a
  /// Runaway they hold its last state.
  virtual Work solve(const Vector& b, ContactConditions& conditions, const Accuracy& accuracy,
                     Vector& x, Vector& multipliers) = 0;
};

/// Collective. The diagonal of B diag(A + M)⁻¹ Bᵀ: roughly how far a row moves under a unit force.
/// The rows of a point share their largest value, which is 0 if all are zero.
Vector constraint_compliance(const ContactSystem& system);

/// Collective. The diagonal of A + M.
Vector stiffness_diagonal(const ContactSystem& system);

/// Collective. The largest displacement that one of these forces stands for.
double largest_shift(const Vector& forces, const Vector& compliance);

} // namespace fissura::detail
