#include <fissura/solvers/unconfined_solver.h>

#include <fissura/solvers/advection_solver.h>
#include <fissura/solvers/direct_solver.h>

namespace fissura::detail {
namespace {

class IterativeUnconfinedSolver : public LinearSolver {
public:
  explicit IterativeUnconfinedSolver(const RCP<Matrix>& matrix) : matrix_(matrix), solver_(matrix) {
    solver_.take_new_values();
  }

  void take_new_values() override { solver_.take_new_values(); }

  KrylovResult solve(const Vector& b, Vector& x, const ErrorTarget& target) override {
    int n_products = 0;
    solver_.solve(
        [&](const Vector& in, Vector& out) {
          ++n_products;
          matrix_->apply(in, out);
        },
        b, x, target);
    const double size = x.normInf();
    return {true, n_products, size, target(size)};
  }

private:
  RCP<Matrix> matrix_;
  AdvectionSolver solver_;
};

} // namespace

std::unique_ptr<LinearSolver> unconfined_solver(const RCP<Matrix>& matrix) {
  constexpr std::size_t most_factorized = 50'000;
  if (is_plane(*matrix, 1) || matrix->getGlobalNumRows() <= most_factorized)
    return DirectFactorization().create({matrix, false});
  return std::make_unique<IterativeUnconfinedSolver>(matrix);
}

} // namespace fissura::detail
