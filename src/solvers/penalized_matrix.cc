#include "penalized_matrix.h"

#include "../base/sort_unique.h"

#include <fissura/base/errors.h>

#include <Tpetra_RowMatrixTransposer.hpp>

#include <algorithm>

namespace fissura::detail {

PenalizedMatrix::PenalizedMatrix(RCP<Matrix> a, const Matrix& b, int block)
    : a_(std::move(a)), block_(block),
      transposed_(Tpetra::RowMatrixTransposer<double, Index, GlobalIndex>(Teuchos::rcpFromRef(b))
                      .createTranspose()),
      import_(b.getRowMap(), transposed_->getColMap()), weights_(transposed_->getColMap(), 2),
      constraints_(local_size(weights_)), originals_(a_->getNodeNumRows()) {
  const auto near = Tpetra::importAndFillCompleteCrsMatrix<Matrix>(Teuchos::rcpFromRef(b), import_);
  const auto local = near->getLocalMatrix();
  for (Index i = 0; i < local.numRows(); ++i)
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
      constraints_[i].emplace_back(a_->getColMap()->getLocalElement(
                                       near->getColMap()->getGlobalElement(local.graph.entries(k))),
                                   local.values(k));
}

Index PenalizedMatrix::partner_of(Index constraint) const {
  const Map& map = *transposed_->getColMap();
  const GlobalIndex row = map.getGlobalElement(constraint);
  return map.getLocalElement(row % 3 == 1 ? row + 1 : row - 1);
}

void PenalizedMatrix::rebuild_row(Index row) {
  const auto matrix = a_->getLocalMatrix(), transposed = transposed_->getLocalMatrix();
  const auto first = matrix.graph.row_map(row), size = matrix.graph.row_map(row + 1) - first;
  double* values = &matrix.values(first);
  const Index* columns = &matrix.graph.entries(first);
  if (originals_[row].empty())
    originals_[row].assign(values, values + size);
  std::copy(originals_[row].begin(), originals_[row].end(), values);

  const auto add = [&](Index constraint, double weight, double own_value) {
    for (const auto& [column, value] : constraints_[constraint]) {
      const Index* at = std::lower_bound(columns, columns + size, column);
      if (at == columns + size || *at != column)
        throw std::logic_error("The matrix lacks an entry that a constraint couples.");
      values[at - columns] += weight * (own_value * value);
    }
  };
  const double *diagonal = entries(weights_, 0), *cross = entries(weights_, 1);
  for (auto k = transposed.graph.row_map(row); k < transposed.graph.row_map(row + 1); ++k) {
    const Index constraint = transposed.graph.entries(k);
    if (diagonal[constraint] != 0)
      add(constraint, diagonal[constraint], transposed.values(k));
    if (cross[constraint] != 0)
      add(partner_of(constraint), cross[constraint], transposed.values(k));
  }
}

std::vector<Index> PenalizedMatrix::set_weights(const MultiVector& weights) {
  MultiVector change(weights_, Teuchos::Copy);
  weights_.doImport(weights, import_, Tpetra::INSERT);
  change.update(-1, weights_, 1);
  const double *diagonal = entries(change, 0), *cross = entries(change, 1);
  std::vector<Index> nodes;
  for (Index i = 0; i < local_size(change); ++i)
    if (diagonal[i] != 0 || cross[i] != 0)
      for (const auto& entry : constraints_[i])
        if (entry.first < count(originals_))
          nodes.push_back(entry.first / block_);
  sort_unique(nodes);
  for (const Index node : nodes)
    for (int k = 0; k < block_; ++k)
      rebuild_row(node * block_ + k);
  return nodes;
}

std::vector<std::vector<Index>> PenalizedMatrix::tied_nodes() const {
  std::vector<std::vector<Index>> ties;
  const double* diagonal = entries(weights_, 0);
  for (Index i = 0; i < count(constraints_); ++i)
    if (diagonal[i] != 0) {
      std::vector<Index>& nodes = ties.emplace_back();
      for (const auto& entry : constraints_[i])
        nodes.push_back(entry.first / block_);
      sort_unique(nodes);
    }
  return ties;
}

} // namespace fissura::detail
