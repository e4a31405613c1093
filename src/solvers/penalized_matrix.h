#pragma once

#include "earlier_rows.h"

#include <fissura/solvers/contact_solver.h>

#include <vector>

namespace fissura::detail {

/// Turns A, in place, into A + BᵀWB + τM for changing W and τ. Only the rows that change are
/// touched, each from its saved original, so no rounding builds up.
///
/// W has a square block for each contact point. It is stored by row of B, with one column for each
/// row of a point.
class PenalizedMatrix {
public:
  /// Collective. The sparsity of A must hold that of BᵀB.
  explicit PenalizedMatrix(const ContactSystem& system);

  /// The matrix has been overwritten with a new A.
  void take_new_stiffness() {
    originals_.forget();
    weights_.putScalar(0);
    damping_ = 0;
  }

  using NodeVisitor = std::function<void(const std::vector<Index>& nodes)>;

  /// Collective. Returns the nodes whose rows have changed.
  std::vector<Index> set(const MultiVector& weights, double damping,
                         const NodeVisitor& before_change = {});

  /// For each point that touches this rank's rows, and whose normal weight is above `least_factor`
  /// times the stiffness there: its nodes in ascending order. They are numbered as A's local
  /// columns are, so ghosts come last.
  std::vector<std::vector<Index>> tied_nodes(double least_factor) const;

private:
  void rebuild_rows_of(const std::vector<Index>& nodes);

  RCP<Matrix> a_;
  RCP<const Vector> loose_weights_;
  int block_, rows_;
  RCP<Matrix> transposed_; ///< Its columns are the constraints that touch this rank's rows.
  Tpetra::Import<Index, TpetraIndex> import_;
  MultiVector weights_;
  Vector compliance_;
  double damping_ = 0;
  /// The rows of those constraints, with A's local columns.
  std::vector<std::vector<std::pair<Index, double>>> constraints_;
  std::vector<Index> partners_; ///< Of each of them: the rows of its point.
  std::vector<Index> places_;   ///< By column, in the row that is being rebuilt.
  EarlierRows originals_;       ///< Of the rows that were ever changed.
};

/// out = W v
inline void multiply_blocks(const MultiVector& weights, const Vector& v, Vector& out) {
  const auto rows = static_cast<int>(weights.getNumVectors());
  out.putScalar(0);
  const double* in = entries(v);
  double* sum = entries(out);
  for (int k = 0; k < rows; ++k) {
    const double* column = entries(weights, k);
    for (Index first = 0, n = local_size(v); first < n; first += rows)
      for (Index i = first; i < first + rows; ++i)
        sum[i] += column[i] * in[first + k];
  }
}

} // namespace fissura::detail
