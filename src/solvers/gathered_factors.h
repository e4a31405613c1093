#pragma once

#include "gathered.h"
#include "panel_factors.h"

#include <fissura/solvers/direct_solver.h>

#include <optional>

namespace fissura::detail {

/// PanelFactors on rank 0. All functions are collective.
template <class Stored, bool is_symmetric>
class GatheredFactors : public DirectSolver {
public:
  explicit GatheredFactors(const RCP<const Matrix>& matrix) : whole_(*matrix->getRowMap()) {
    take(matrix);
  }

  /// Another matrix on the same rows. The order of elimination stays while it serves.
  void take(const RCP<const Matrix>& matrix) {
    constexpr double most_growth = 1.15;
    matrix_.emplace(matrix);
    on_root(matrix_->comm, [&] {
      const Sparsity sparsity{matrix_->starts, matrix_->columns};
      if (factors_)
        factors_.emplace(Elimination(sparsity, factors_->plan().places));
      if (factors_ && fill() <= most_growth * ordered_fill_)
        return;
      factors_.emplace(Elimination(sparsity, minimum_degree_order(sparsity)));
      ordered_fill_ = fill();
    });
    refactorize();
  }

  void refactorize() final {
    const std::vector<double> values = matrix_->gather_values();
    on_root(matrix_->comm, [&] { factors_->factorize(values); });
  }

  void solve(const Vector& b, Vector& x) override {
    whole_.gather(b);
    if (factors_)
      factors_->solve(whole_.data());
    whole_.scatter(x);
  }

private:
  double fill() const { return static_cast<double>(factors_->plan().n_values); }

  std::optional<GatheredMatrix> matrix_;
  GatheredVector whole_;
  std::optional<PanelFactors<Stored, is_symmetric>> factors_;
  double ordered_fill_ = 0;
};

/// LU with all pivots on the diagonal. That is stable for matrices of flow, whose diagonals
/// dominate, and keeps the fill of a Cholesky factor. A search for pivots may fill it a hundredfold
/// where conductances differ widely.
using DiagonalLu = GatheredFactors<double, false>;

} // namespace fissura::detail
