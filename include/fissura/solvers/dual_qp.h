#pragma once

#include <fissura/solvers/contact_solver.h>

namespace fissura {

/// For rigid contact without friction. It factorises A, and runs MPGP on the dual
///
///     minimise ½ λᵀFλ − dᵀλ,  λ ≥ 0,   with  F = B A⁻¹ Bᵀ,  d = B A⁻¹ b − c,
///
/// from which x = A⁻¹(b − Bᵀλ). Rows of B are scaled to even out the diagonal of F.
class DualMpgp : public ContactSolverFactory {
public:
  /// Throws InputError for a system with joint laws.
  std::unique_ptr<ContactSolver> create(const ContactSystem& system) const override;
  bool couples_walls() const override { return false; }
};

} // namespace fissura
