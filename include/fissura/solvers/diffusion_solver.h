#pragma once

#include <fissura/base/phase_times.h>
#include <fissura/solvers/conjugate_gradients.h>
#include <fissura/solvers/multigrid.h>

#include <optional>

namespace fissura::detail {

/// CG with multigrid for a scalar matrix whose values change between solves. The coarse levels are
/// kept until the iterations have risen.
class DiffusionSolver {
public:
  DiffusionSolver(RCP<Matrix> matrix, PhaseTimes& times);

  /// Collective. See conjugate_gradients(). Throws ConvergenceError.
  CgResult solve(const Vector& b, Vector& x, const std::function<double(double)>& target);

private:
  RCP<Matrix> matrix_;
  PhaseTimes& times_;
  std::optional<Multigrid> multigrid_;
  HierarchyAge age_{40};
  int last_iterations_ = 0;
};

} // namespace fissura::detail
