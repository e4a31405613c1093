#include <fissura/solvers/linear_solver.h>

#include "function_operator.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>
#include <fissura/solvers/conjugate_gradients.h>
#include <fissura/solvers/direct_solver.h>

namespace fissura {
namespace {

class FactorizedMatrix : public LinearSolver {
public:
  explicit FactorizedMatrix(const LinearSystem& system) {
    const auto symmetry =
        system.is_positive_definite ? detail::Symmetry::positive_definite : detail::Symmetry::none;
    // Where each factor serves few solves, in 3D MUMPS's dense kernels pay from a small size on.
    factors_ = system.changes_often && system.block == 3 && system.matrix->getGlobalNumRows() > 500
                   ? detail::factorize_with_mumps(system.matrix, 3, symmetry)
                   : detail::factorize(system.matrix, system.block, symmetry);
  }

  void take_new_values() override { factors_->refactorize(); }

  KrylovResult solve(const Vector& b, Vector& x, const ErrorTarget& /*target*/) override {
    factors_->solve(b, x);
    if (!std::isfinite(largest_entry(x)))
      throw ConvergenceError("The factorisation found the matrix singular.");
    return {true, 1, x.normInf(), 0};
  }

private:
  std::unique_ptr<detail::DirectSolver> factors_;
};

} // namespace

std::unique_ptr<LinearSolver> DirectFactorization::create(const LinearSystem& system) const {
  return std::make_unique<FactorizedMatrix>(system);
}

KrylovResult LinearSolver::solve_bordered(const Operator& a,
                                          const std::vector<GlobalIndex>& /*rows*/, const Vector& b,
                                          Vector& x, const ErrorTarget& target) {
  constexpr int most_iterations = 200;
  const detail::FunctionOperator inverse(b.getMap(), [&](const Vector& in, Vector& out) {
    solve_or_throw(*this, in, out, [](double size) { return 1e-10 * size; });
  });
  return conjugate_gradients(a, inverse, b, x, target, most_iterations);
}

KrylovResult detail::checked(const KrylovResult& result, const Vector& x) {
  if (!std::isfinite(largest_entry(x)))
    throw ConvergenceError("A linear solver returned values that are not finite.");
  if (!result.converged)
    throw ConvergenceError(concat("A linear solver stopped short of its target after ",
                                  result.iterations, " iterations."));
  return result;
}

KrylovResult solve_or_throw(LinearSolver& solver, const Vector& b, Vector& x,
                            const ErrorTarget& target) {
  return detail::checked(solver.solve(b, x, target), x);
}

} // namespace fissura
