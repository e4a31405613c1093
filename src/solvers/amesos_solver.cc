#include <fissura/solvers/direct_solver.h>

#include <Amesos2.hpp>

namespace fissura {
namespace {

class AmesosSolver : public DirectSolver {
public:
  explicit AmesosSolver(const RCP<const Matrix>& matrix)
      : solver_(Amesos2::create<Matrix, MultiVector>("KLU2", matrix)) {
    solver_->symbolicFactorization().numericFactorization();
  }

  void solve(const Vector& b, Vector& x) override { solver_->solve(&x, &b); }

private:
  RCP<Amesos2::Solver<Matrix, MultiVector>> solver_;
};

} // namespace

std::unique_ptr<DirectSolver> factorize_with_amesos(const RCP<const Matrix>& matrix) {
  return std::make_unique<AmesosSolver>(matrix);
}

} // namespace fissura
