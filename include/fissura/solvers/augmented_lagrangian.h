#pragma once

#include <fissura/solvers/contact_solver.h>

#include <memory>

namespace fissura::detail {

enum class LinearMethod { direct, multigrid };

/// Collective. Semi-smooth Newton's method on the augmented Lagrangian: it solves
///
///     Ax + Bᵀ f(λ + ρ (Bx − c)) = b,
///
/// where f returns a trial force to Coulomb's cone, and moves λ to f in between. The constraints
/// are thus met to tolerance with a moderate penalty ρ.
///
/// It takes over A and adds the penalty in place. So the sparsity of A must hold that of BᵀB, with
/// ascending columns, of which the owned ones come first.
std::unique_ptr<ContactSolver> make_augmented_lagrangian(const ContactSystem& system,
                                                         LinearMethod method);

} // namespace fissura::detail
