#pragma once

#include <fissura/solvers/mpgp.h>

#include <vector>

namespace fissura::detail {

/// Minimises ½ λᵀ(F + D)λ − dᵀλ, where each point has a normal force λ ≥ 0 and perhaps a tangential
/// force in a disc |λ| ≤ r. The diagonal of F should be near 1.
///
/// MPGP does the work. A disc becomes a box, in axes along and across the present force, and its
/// curvature becomes a compliance across. Repeating that is Newton's method, so CG runs on the
/// sliding points too, where a projection onto the disc would only take gradient steps.
/// With friction, a solve is one proximal step, which the caller repeats as the radii change.
class ConeQp {
public:
  ConeQp(RCP<const Operator> hessian, int rows_per_point);

  struct Result {
    Mpgp::Result last; ///< Of the last box.
    int steps = 0;
    double first_residual = 0;
  };

  /// Collective. `options` must have an absolute tolerance only. D and r are as in
  /// ContactSolver::Bounds.
  Result solve(const Vector& d, const Vector& compliances, const Vector& radii, Vector& forces,
               Mpgp::Options options);

private:
  class Box;

  RCP<const Operator> hessian_;
  int rows_;
  Mpgp plain_;
};

} // namespace fissura::detail
