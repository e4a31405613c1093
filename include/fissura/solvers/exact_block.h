#pragma once

#include <fissura/solvers/direct_solver.h>

#include <vector>

namespace fissura::detail {

/// A preconditioner M, with some unknowns solved exactly before and after it. With E the inverse
/// of their block of A, it applies E + (I − EA) M (I − AE), which is positive definite if M is.
///
/// The matrix must be as Multigrid needs it.
class ExactBlock : public Operator {
public:
  /// Collective. `rows` are this rank's unknowns in the block, in ascending order. It refers to
  /// `inner`, which is M.
  ExactBlock(const RCP<const Matrix>& matrix, std::vector<Index> rows, const Operator& inner);

  /// Collective. Takes the matrix's present values.
  void refresh();

  RCP<const Map> getDomainMap() const override { return matrix_->getRowMap(); }
  RCP<const Map> getRangeMap() const override { return matrix_->getRowMap(); }
  /// For one column, and with `alpha` = 1 and `beta` = 0, as CG calls it.
  void apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp mode, double alpha,
             double beta) const override;

private:
  /// Some entries of the block's rows, copied from the whole matrix.
  struct Excerpt {
    RCP<Matrix> matrix;
    std::vector<std::size_t> sources;
  };

  /// `column_of` maps the local columns of the whole matrix to `columns`, or to no_index.
  Excerpt excerpt(const RCP<const Map>& columns, const RCP<const Map>& domain,
                  const std::vector<Index>& column_of) const;
  void pick(const MultiVector& whole) const;

  RCP<const Matrix> matrix_;
  std::vector<Index> rows_;
  const Operator& inner_;
  RCP<const Map> map_;
  Excerpt strip_, block_; ///< With all that it touches, and with the block alone.
  std::unique_ptr<DirectSolver> inverse_;
  mutable Vector residual_, picked_, solved_;
};

} // namespace fissura::detail
