#pragma once

#include <fissura/base/tpetra.h>

#include <functional>
#include <optional>

namespace fissura {

/// Dostál's MPGP (modified proportioning with gradient projections) for
///
///     minimise ½ xᵀHx − bᵀx   subject to   lower ≤ x ≤ upper,
///
/// with H symmetric and positive semidefinite. The gradient splits into a free part φ and a chopped
/// part β on the bounds. While ‖β‖ ≤ Γ‖φ‖, conjugate gradients run on the free set, and a step
/// that would cross a bound *expands* the active set. Otherwise a *proportioning* step along β
/// releases bounds. It stops at ‖φ + β‖ ≤ tolerance · ‖b‖; if b = 0, the starting gradient stands
/// in for b.
class Mpgp {
public:
  enum class Expansion {
    /// Go to the bound, then take a projected step of fixed length along φ. Converges provably.
    fixed_step,
    /// Project the whole CG step. One product less, and many bounds at once; the cost may rise.
    projected_cg,
    /// Project the whole CG step, but fall back to the fixed step if the cost rises.
    projected_cg_with_fallback,
  };

  enum class Step { conjugate_gradient, expansion, proportioning };

  struct Options {
    double tolerance = 1e-6;
    double absolute_tolerance = 0; ///< ‖φ + β‖ below this counts as converged too.
    double reduction = 0;          ///< So does this share of its starting value.
    int max_steps = 100000;
    double proportioning = 1; ///< Γ
    double fixed_step = 1.9;  ///< The fixed step's length times ‖H‖; at most 2.
    double hessian_norm = 0; ///< An upper bound on ‖H‖, if one is known; it saves the power method.
    Expansion expansion = Expansion::projected_cg_with_fallback;
    /// Called after each step with ‖φ + β‖ before it.
    std::function<void(Step, double)> observer;
  };

  enum class Status { converged, step_limit, unbounded };

  struct Result {
    Status status = Status::converged;
    double first_residual = 0; ///< ‖φ + β‖ at the start.
    double relative_residual = 0;
    int cg_steps = 0;
    int expansion_steps = 0;
    int proportioning_steps = 0;
    int fallbacks = 0;        ///< Projected steps that were taken back.
    int hessian_products = 0; ///< Without those of the power method.
    int norm_products = 0;    ///< Of the power method, which runs at most once per operator.

    bool converged() const { return status == Status::converged; }
    int steps() const { return cg_steps + expansion_steps + proportioning_steps; }
  };

  /// `preconditioner` approximates H⁻¹. It acts on φ, and the result is cut to the free set.
  explicit Mpgp(RCP<const Operator> hessian, RCP<const Operator> preconditioner = Teuchos::null);

  /// Collective. Starts from `x`, projected onto the bounds. A null bound, or an infinite entry of
  /// one, is absent. Throws InputError if a lower bound exceeds its upper bound.
  [[nodiscard]] Result solve(const Vector& b, const Vector* lower, const Vector* upper, Vector& x,
                             const Options& options);

  /// Collective. ‖H‖ by the power method, which runs at most once.
  double hessian_norm();

private:
  class Iteration;

  RCP<const Operator> hessian_;
  RCP<const Operator> preconditioner_;
  std::optional<double> hessian_norm_;
  int norm_products_ = 0;
};

} // namespace fissura
