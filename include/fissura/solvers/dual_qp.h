#pragma once

#include <fissura/solvers/contact_solver.h>

#include <memory>

namespace fissura::detail {

/// Collective. For rigid contact without friction. It factorises A, and runs MPGP on the dual
///
///     minimise ½ λᵀFλ − dᵀλ,  λ ≥ 0,   with  F = B A⁻¹ Bᵀ,  d = B A⁻¹ b − c,
///
/// from which x = A⁻¹(b − Bᵀλ). Rows of B are scaled to even out the diagonal of F.
std::unique_ptr<ContactSolver> make_dual_mpgp(const ContactSystem& system);

} // namespace fissura::detail
