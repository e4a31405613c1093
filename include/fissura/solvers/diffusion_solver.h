#pragma once

#include <fissura/base/phase_times.h>
#include <fissura/solvers/conjugate_gradients.h>
#include <fissura/solvers/exact_block.h>
#include <fissura/solvers/floating_clusters.h>
#include <fissura/solvers/multigrid.h>

#include <optional>

namespace fissura::detail {

/// CG with multigrid for a scalar matrix whose values change between solves. The coarse levels are
/// kept until the iterations have risen.
class DiffusionSolver {
public:
  /// Collective. `exact_rows` are this rank's part of an ExactBlock; there may be none.
  DiffusionSolver(RCP<Matrix> matrix, std::vector<Index> exact_rows, PhaseTimes& times);

  /// Collective. See conjugate_gradients(). With `clusters`, the system is in their basis. Throws
  /// ConvergenceError.
  KrylovResult solve(const Vector& b, Vector& x, const std::function<double(double)>& target,
                     const FloatingClusters* clusters);

private:
  /// Collective. Brings the preconditioner up to date with the matrix, or builds it anew.
  const Operator& preconditioner(bool is_new);

  RCP<Matrix> matrix_;
  std::vector<Index> exact_rows_;
  PhaseTimes& times_;
  std::optional<Multigrid> multigrid_;
  std::optional<ExactBlock> exact_block_; ///< Around multigrid_.
  HierarchyAge age_{40};
  std::vector<GlobalIndex> anchors_; ///< Of the basis that multigrid_ was built in.
  int last_iterations_ = 0;
};

} // namespace fissura::detail
