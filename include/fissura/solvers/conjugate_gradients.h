#pragma once

#include <fissura/base/tpetra.h>

#include <functional>

namespace fissura::detail {

struct KrylovResult {
  bool converged = false;
  int iterations = 0;
  double first_error = 0; ///< Estimates of the largest error of any unknown.
  double last_error = 0;
};

/// Collective. Belos's preconditioned CG for Ax = b, from x = 0.
///
/// It judges the largest entry of the preconditioned residual, which for multigrid estimates the
/// error of x. The plain residual is blind to rows whose coefficients are orders of magnitude
/// smaller than the others. `target` maps the first estimate to the one to reach.
[[nodiscard]] KrylovResult conjugate_gradients(const Operator& a, const Operator& preconditioner,
                                               const Vector& b, Vector& x,
                                               const std::function<double(double)>& target,
                                               int max_iterations);

} // namespace fissura::detail
