#pragma once

#include <fissura/base/phase_times.h>
#include <fissura/solvers/conjugate_gradients.h>

namespace fissura {

/// CG with multigrid for a scalar matrix whose values change between solves. The hierarchy is kept
/// until the diagonal has drifted or the iterations have risen.
class DiffusionSolver {
public:
  DiffusionSolver(RCP<const Matrix> matrix, PhaseTimes& times);

  /// Collective. See conjugate_gradients(). Throws ConvergenceError; returns the iterations.
  int solve(const Vector& b, Vector& x, const std::function<double(double)>& target);

private:
  bool has_drifted() const;
  void rebuild();

  RCP<const Matrix> matrix_;
  PhaseTimes& times_;
  RCP<const Operator> preconditioner_;
  Vector diagonal_at_build_;
  double fresh_iterations_per_digit_ = 0;
  double wasted_iterations_ = 0;
};

} // namespace fissura
