#pragma once

#include <fissura/base/tpetra.h>

#include <vector>

namespace fissura::detail {

/// Turns A, in place, into A + BᵀWB for changing weights W. Only the rows whose weights
/// have changed are touched, each from its saved original, so no rounding builds up.
class PenalizedMatrix {
public:
  /// Collective. The sparsity of A must hold that of BᵀB.
  PenalizedMatrix(RCP<Matrix> a, const Matrix& b, int block);

  /// Collective. Returns the nodes whose rows have changed. The first column is the diagonal of W.
  /// The second couples the last two of three rows of B, which must have the same sparsity.
  std::vector<Index> set_weights(const MultiVector& weights);

  /// For each constraint with a weight that touches this rank's rows, its nodes in ascending order.
  /// They are numbered as A's local columns are, so ghosts come last.
  std::vector<std::vector<Index>> tied_nodes() const;

private:
  void rebuild_row(Index row);
  Index partner_of(Index constraint) const;

  RCP<Matrix> a_;
  int block_;
  RCP<Matrix> transposed_; ///< Its columns are the constraints that touch this rank's rows.
  Tpetra::Import<Index, GlobalIndex> import_;
  MultiVector weights_;
  /// The rows of those constraints, with A's local columns.
  std::vector<std::vector<std::pair<Index, double>>> constraints_;
  std::vector<std::vector<double>> originals_; ///< Of the rows that were ever changed.
};

} // namespace fissura::detail
