#include <fissura/solvers/direct_solver.h>

#include "gathered.h"
#include "panel_factor.h"

#include <Eigen/SparseCholesky>

namespace fissura::detail {
namespace {

template <class Stored>
class EigenSolver : public DirectSolver {
public:
  explicit EigenSolver(const RCP<const Matrix>& matrix)
      : matrix_(matrix), whole_(*matrix->getRowMap()) {
    refactorize();
  }

  void refactorize() final {
    const std::vector<double> values = matrix_.gather_values();
    on_root(matrix_.comm, [&] {
      const Eigen::SparseMatrix<double> copy = Eigen::Map<const Eigen::SparseMatrix<double>>(
          matrix_.n_rows, matrix_.n_rows, count(values), matrix_.starts.data(),
          matrix_.columns.data(), values.data());
      if (!std::exchange(is_ordered_, true))
        factors_.analyzePattern(copy);
      factors_.factorize(copy);
      if (factors_.info() == Eigen::Success) {
        lower_.assign(factors_.matrixL().nestedExpression());
        inverse_diagonal_ = factors_.vectorD().cwiseInverse();
      }
    });
  }

  void solve(const Vector& b, Vector& x) override {
    whole_.gather(b);
    if (is_ordered_) {
      Eigen::Map<Eigen::VectorXd> values(whole_.data(), matrix_.n_rows);
      if (factors_.info() == Eigen::Success)
        substitute(values);
      else
        values.setConstant(std::nan("")); // which no caller takes for converged
    }
    whole_.scatter(x);
  }

private:
  void substitute(Eigen::Map<Eigen::VectorXd>& values) {
    permuted_ = factors_.permutationP() * values;
    lower_.solve(permuted_.data());
    permuted_.array() *= inverse_diagonal_.array();
    lower_.solve_transposed(permuted_.data());
    values = factors_.permutationPinv() * permuted_;
  }

  GatheredMatrix matrix_;
  GatheredVector whole_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factors_;
  PanelFactor<Stored> lower_;
  Eigen::VectorXd inverse_diagonal_, permuted_;
  bool is_ordered_ = false; ///< Only ever on rank 0.
};

} // namespace

std::unique_ptr<DirectSolver> factorize_with_eigen(const RCP<const Matrix>& matrix, Use use) {
  if (use == Use::preconditioner)
    return std::make_unique<EigenSolver<float>>(matrix);
  return std::make_unique<EigenSolver<double>>(matrix);
}

} // namespace fissura::detail
