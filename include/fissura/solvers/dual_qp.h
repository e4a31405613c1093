#pragma once

#include <fissura/solvers/contact_solver.h>

#include <memory>

namespace fissura::detail {

/// Collective. Factorises A, which has `block` rows per node, and returns a solver that runs MPGP
/// on the dual problem
///
///     minimise ½ λᵀFλ − dᵀλ,  λ ≥ 0,   with  F = B A⁻¹ Bᵀ,  d = B A⁻¹ b − c,
///
/// and recovers x = A⁻¹(b − Bᵀλ). Rows of B are scaled to even out the diagonal of F. Friction adds
/// discs to the bounds.
std::unique_ptr<ContactSolver> make_dual_mpgp(const RCP<const Matrix>& a,
                                              const RCP<const Matrix>& b, int block,
                                              int rows_per_point);

} // namespace fissura::detail
