#pragma once

#include "gathered.h"

#include <fissura/solvers/direct_solver.h>

#include <optional>

namespace fissura::detail {

/// LU factors on rank 0, with all pivots on the diagonal. That is stable for matrices of flow,
/// whose diagonals dominate, and keeps the fill of a Cholesky factor. A search for pivots may fill
/// them a hundredfold where conductances differ widely. All functions are collective.
class DiagonalLu : public DirectSolver {
public:
  explicit DiagonalLu(const RCP<const Matrix>& matrix);

  /// Another matrix on the same rows. The order of elimination stays while it serves.
  void take(const RCP<const Matrix>& matrix);
  void refactorize() final;
  void solve(const Vector& b, Vector& x) override;

private:
  /// Of the permuted matrix, above the diagonal in a column: the row, and which value it is.
  struct Coupling {
    Index row, source;
    bool is_transposed;
  };

  void find_order();
  /// Returns the entries of L.
  std::size_t analyse();
  void factorize(const std::vector<double>& values);

  std::optional<GatheredMatrix> matrix_;
  GatheredVector whole_;
  std::vector<Index> places_; ///< By row, in the order of elimination.
  std::size_t ordered_fill_ = 0;
  std::vector<Index> first_coupling_, diagonals_, parents_;
  std::vector<Coupling> couplings_;
  // Column j of L and row j of U have the same indices. Both have a unit diagonal.
  std::vector<std::size_t> starts_;
  std::vector<Index> indices_;
  std::vector<double> lower_, upper_, inverse_pivots_, permuted_;
};

} // namespace fissura::detail
