#pragma once

#include <fissura/base/tpetra.h>

namespace fissura::detail {

/// Solves Ax + Bᵀλ = b for fixed A (symmetric positive definite) and B, whose rows may be dependent
/// or zero. Each contact point has a normal row of B, and then none, one or two tangential ones.
/// With g = Bx − c,
///
///     normal:      λ ≥ 0,  g ≤ Dλ,  and one of them is an equality;
///     tangential:  |λ| ≤ r,  and where g ≠ 0, λ = r g / |g|.
///
/// So with D = 0 and no tangential rows, x minimises ½ xᵀAx − bᵀx subject to Bx ≤ c.
class ContactSolver {
public:
  /// By row of B.
  struct Bounds {
    Vector offsets;     ///< c
    Vector compliances; ///< D; read at normal rows.
    Vector radii;       ///< r; read at the first tangential rows.
  };

  struct Accuracy {
    double tolerance = 1e-6; ///< Relative.
    double gap = 0;          ///< A constraint that is off by less than this counts as met.
    double reduction = 0;    ///< Cutting the starting error to this share is enough too.
  };

  struct Work {
    int hessian_products = 0;
    int iterations = 0;
    double start_error = 0; ///< Of the given x and λ, in units of what the tolerance allows.
    bool is_exact = true;   ///< False if it may have stopped for the reduction.
  };

  virtual ~ContactSolver() = default;

  /// Collective. x ≈ A⁻¹ b, to within a per cent or so.
  virtual void solve_unconstrained(const Vector& b, Vector& x) = 0;

  /// Collective. Starts from the given `x` and `multipliers`. Throws ConvergenceError.
  virtual Work solve(const Vector& b, const Bounds& bounds, const Accuracy& accuracy, Vector& x,
                     Vector& multipliers) = 0;
};

/// Collective. The diagonal of B diag(A)⁻¹ Bᵀ: roughly how far each row moves under a unit
/// multiplier. It is 0 for a zero row, but two tangential rows share their larger value.
Vector constraint_compliance(const Matrix& a, const Matrix& b, int rows_per_point);

/// Collective. What tolerances are relative to: the largest displacement, or the largest that a
/// contact force stands for, as a state under stress may have no displacement at all.
double displacement_scale(const Vector& x, const Vector& multipliers, const Vector& compliance);

} // namespace fissura::detail
