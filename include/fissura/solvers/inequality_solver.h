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

  virtual ~InequalitySolver() = default;

  /// Collective. Starts from the given `x` and `multipliers`. Throws ConvergenceError.
  virtual Work solve(const Vector& b, const Vector& c, double tolerance, Vector& x,
                     Vector& multipliers) = 0;
};

/// Collective. The diagonal of B D⁻¹ Bᵀ with D = diag(A): roughly how far each constraint moves
/// under a unit multiplier. It is 0 for a zero row.
Vector constraint_compliance(const Matrix& a, const Matrix& b);

} // namespace fissura
