#include "penalized_matrix.h"

#include "../base/trilinos_versions.h"
#include <fissura/base/sort_unique.h>

#include <Tpetra_RowMatrixTransposer.hpp>

#include <algorithm>

namespace fissura::detail {

PenalizedMatrix::PenalizedMatrix(const ContactSystem& system)
    : a_(system.stiffness), loose_weights_(system.loose_weights), block_(system.dim),
      rows_(system.rows_per_point),
      transposed_(Tpetra::RowMatrixTransposer<double, Index, TpetraIndex>(system.constraints)
                      .createTranspose()),
      import_(system.constraints->getRowMap(), transposed_->getColMap()),
      weights_(transposed_->getColMap(), rows_), compliance_(transposed_->getColMap()),
      constraints_(local_size(weights_)), originals_(*a_) {
  compliance_.doImport(constraint_compliance(system), import_, Tpetra::INSERT);
  const auto near = Tpetra::importAndFillCompleteCrsMatrix<Matrix>(system.constraints, import_);
  const auto local = near->getLocalMatrixHost();
  for (Index i = 0; i < local.numRows(); ++i)
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
      constraints_[i].emplace_back(a_->getColMap()->getLocalElement(
                                       near->getColMap()->getGlobalElement(local.graph.entries(k))),
                                   local.values(k));
  const Map& map = *transposed_->getColMap();
  for (Index i = 0; i < count(constraints_); ++i)
    for (int j = 0; j < rows_; ++j)
      partners_.push_back(map.getLocalElement(map.getGlobalElement(i) / rows_ * rows_ + j));
}

void PenalizedMatrix::rebuild_rows_of(const std::vector<Index>& nodes) {
  const auto matrix = a_->getLocalMatrixHost(), transposed = transposed_->getLocalMatrixHost();
  const double* loose = damping_ > 0 ? entries(*loose_weights_) : nullptr;
  std::array<const double*, 3> weights{};
  for (int j = 0; j < rows_; ++j)
    weights[j] = entries(weights_, j);
  places_.resize(matrix.numCols());

  const auto rebuild = [&](Index row) {
    const auto first = matrix.graph.row_map(row);
    const auto size = static_cast<Index>(matrix.graph.row_map(row + 1) - first);
    double* values = &matrix.values(first);
    const Index* columns = &matrix.graph.entries(first);
    originals_.keep(row);
    std::copy_n(originals_.of(row), size, values);
    for (Index k = 0; k < size; ++k)
      places_[columns[k]] = k;
    const auto add = [&](Index column, double value) {
      if (column < 0 || places_[column] >= size || columns[places_[column]] != column)
        throw std::logic_error("The matrix lacks an entry that a constraint couples.");
      values[places_[column]] += value;
    };
    for (int j = 0; j < rows_; ++j)
      for (auto k = transposed.graph.row_map(row); k < transposed.graph.row_map(row + 1); ++k)
        if (const Index own = transposed.graph.entries(k); weights[j][own] != 0)
          for (const auto& [column, value] : constraints_[partners_[own * rows_ + j]])
            add(column, weights[j][own] * (transposed.values(k) * value));
    if (loose != nullptr)
      add(row, damping_ * loose[row]);
  };
  for (const Index node : nodes)
    for (int k = 0; k < block_; ++k)
      rebuild(node * block_ + k);
}

std::vector<Index> PenalizedMatrix::set(const MultiVector& weights, double damping,
                                        const NodeVisitor& before_change) {
  const Index n_rows = n_local_rows(*a_);
  const MultiVector before(weights_, Teuchos::Copy);
  weights_.doImport(weights, import_, Tpetra::INSERT);
  std::vector<char> has_changed(n_rows / block_);
  for (int k = 0; k < rows_; ++k) {
    const double *old = entries(before, k), *now = entries(weights_, k);
    for (Index i = 0; i < count(constraints_); ++i)
      if (old[i] != now[i])
        for (const auto& entry : constraints_[i])
          if (entry.first < n_rows)
            has_changed[entry.first / block_] = 1;
  }
  if (!loose_weights_.is_null() && std::exchange(damping_, damping) != damping) {
    const double* loose = entries(*loose_weights_);
    for (Index row = 0; row < n_rows; ++row)
      if (loose[row] > 0)
        has_changed[row / block_] = 1;
  }
  std::vector<Index> nodes;
  for (Index node = 0; node < count(has_changed); ++node)
    if (has_changed[node] != 0)
      nodes.push_back(node);
  if (before_change)
    before_change(nodes);
  rebuild_rows_of(nodes);
  return nodes;
}

std::vector<std::vector<Index>> PenalizedMatrix::tied_nodes(double least_factor) const {
  std::vector<std::vector<Index>> ties;
  const double *weights = entries(weights_, 0), *compliance = entries(compliance_);
  for (Index i = 0; i < count(constraints_); ++i)
    if (weights[i] * compliance[i] > least_factor &&
        weights_.getMap()->getGlobalElement(i) % rows_ == 0) {
      std::vector<Index>& nodes = ties.emplace_back();
      for (const auto& entry : constraints_[i])
        nodes.push_back(entry.first / block_);
      sort_unique(nodes);
    }
  return ties;
}

} // namespace fissura::detail
