#pragma once

#include <fissura/solvers/contact_solver.h>
#include <fissura/solvers/linear_solver.h>

namespace fissura {

/// Semi-smooth Newton's method on the augmented Lagrangian: it solves
///
///     Ax + Bᵀ f(λ + ρ (Bx − c)) = b,
///
/// where f returns a trial force to Coulomb's cone, and moves λ to f in between. The constraints
/// are thus met to tolerance with a moderate penalty ρ.
///
/// It takes over A and adds the penalty in place. So the sparsity of A must hold that of BᵀB, with
/// ascending columns, of which the owned ones come first.
class SemismoothNewton : public ContactSolverFactory {
public:
  /// Without a `linear_solver` for Newton's steps, it takes a multigrid method of its own, which
  /// follows the changes of contact.
  explicit SemismoothNewton(std::shared_ptr<const LinearSolverFactory> linear_solver = nullptr)
      : linear_solver_(std::move(linear_solver)) {}

  std::unique_ptr<ContactSolver> create(const ContactSystem& system) const override;

private:
  std::shared_ptr<const LinearSolverFactory> linear_solver_;
};

} // namespace fissura
