#pragma once

#include <fissura/solvers/contact_solver.h>

#include <memory>

namespace fissura::detail {

/// Collective. A solver for elasticity that needs no factorisation. It minimises
///
///     ½ xᵀAx − bᵀx + Σ max(0, λ + ρ (Bx − c))² / 2ρ
///
/// by Newton's method, with multigrid CG for each step, and moves λ to the maximum in between. The
/// constraints are thus met to tolerance with a penalty ρ that multigrid tolerates. With friction,
/// a projection onto the discs takes the place of the maximum.
///
/// It takes over A and adds the penalty in place. So the sparsity of A must hold that of BᵀB, with
/// ascending columns, of which the owned ones come first.
std::unique_ptr<ContactSolver> make_augmented_lagrangian(const RCP<Matrix>& a,
                                                         const RCP<const Matrix>& b, int dim,
                                                         int rows_per_point,
                                                         const RCP<MultiVector>& rigid_motions);

} // namespace fissura::detail
