#pragma once

#include <fissura/solvers/linear_solver.h>

namespace fissura::detail {

/// Collective. For the flow's matrix with a water table, which conducts below it and only carries
/// downwards above it: LU factors, or for a large body in 3D an AdvectionSolver.
std::unique_ptr<LinearSolver> unconfined_solver(const RCP<Matrix>& matrix);

} // namespace fissura::detail
