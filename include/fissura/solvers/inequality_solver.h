#pragma once

#include <fissura/base/tpetra.h>

namespace fissura {

/// Solves   minimise ½ xᵀAx − bᵀx   subject to   Bx ≤ c
/// for fixed A (symmetric positive definite) and B, and changing b and c.
/// At the solution Ax + Bᵀλ = b with λ ≥ 0. Rows of B may be dependent or zero.
class InequalitySolver {
public:
  struct Work {
    int hessian_products = 0;
    int iterations = 0;
  };

  struct Accuracy {
    double tolerance = 1e-6; ///< Relative.
    double gap = 0;          ///< A constraint that is off by less than this counts as met.
    double reduction = 0;    ///< Cutting the starting error to this share is enough too.
  };

  virtual ~InequalitySolver() = default;

  /// Collective. x ≈ A⁻¹ b, to within a per cent or so.
  virtual void solve_unconstrained(const Vector& b, Vector& x) = 0;

  /// Collective. Starts from the given `x` and `multipliers`. Throws ConvergenceError.
  virtual Work solve(const Vector& b, const Vector& c, const Accuracy& accuracy, Vector& x,
                     Vector& multipliers) = 0;
};

/// Collective. The diagonal of B D⁻¹ Bᵀ with D = diag(A): roughly how far each constraint moves
/// under a unit multiplier. It is 0 for a zero row.
Vector constraint_compliance(const Matrix& a, const Matrix& b);

} // namespace fissura
