#pragma once

#include <fissura/solvers/linear_solver.h>

namespace fissura {

/// Collective. Preconditioned CG for Ax = b, from x = 0.
///
/// It judges the largest entry of the preconditioned residual, which for multigrid estimates the
/// error of x. The plain residual is blind to rows whose coefficients are orders of magnitude
/// smaller than the others. The error after the last step is predicted from the steps before it.
[[nodiscard]] KrylovResult conjugate_gradients(const Operator& a, const Operator& preconditioner,
                                               const Vector& b, Vector& x,
                                               const ErrorTarget& target, int max_iterations);

} // namespace fissura
