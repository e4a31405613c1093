#pragma once

#include <fissura/solvers/linear_solver.h>
#include <fissura/solvers/multigrid.h>

namespace fissura::detail {

/// For the flow's matrix with a water table, which conducts below it and only carries downwards
/// above it. Its functions are collective.
class UnconfinedSolver : public LinearSolver {
public:
  /// A fixed approximation of the inverse.
  virtual void precondition(const Vector& b, Vector& x) = 0;
};

/// Collective. LU factors, or in 3D beyond a small size GMRES with multigrid.
std::unique_ptr<UnconfinedSolver> unconfined_solver(const RCP<Matrix>& matrix,
                                                    Subspace coarse_space);

} // namespace fissura::detail
