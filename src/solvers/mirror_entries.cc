#include <fissura/solvers/mirror_entries.h>

#include "../base/trilinos_versions.h"

#include <Tpetra_RowMatrixTransposer.hpp>

#include <numeric>

namespace fissura::detail {

MirrorEntries::MirrorEntries(const RCP<const Matrix>& matrix) : matrix_(matrix) {
  const MPI_Comm comm = communicator_of(*matrix->getRowMap());
  const auto numbered = Teuchos::rcp(new Matrix(*matrix, Teuchos::Copy));
  const auto own = numbered->getLocalMatrixHost();
  layout_.n_owned = static_cast<Index>(own.nnz());
  layout_.first_owned = sum_over_lower_ranks(layout_.n_owned, comm);
  layout_.n_global = sum_over_ranks(GlobalIndex{layout_.n_owned}, comm);
  std::iota(own.values.data(), own.values.data() + own.nnz(),
            static_cast<double>(layout_.first_owned));

  const auto transposed =
      Tpetra::RowMatrixTransposer<double, Index, TpetraIndex>(numbered).createTranspose();
  const auto other = transposed->getLocalMatrixHost();
  for (Index k = 0; k < layout_.n_owned; ++k)
    if (const auto number = static_cast<GlobalIndex>(other.values(k));
        number < layout_.first_owned || number >= layout_.first_owned + layout_.n_owned)
      layout_.ghosts.push_back(number);
  std::sort(layout_.ghosts.begin(), layout_.ghosts.end());
  space_.emplace(layout_, 1, comm);

  std::vector<Index> own_column(n_local_columns(*transposed)), by_column(n_local_columns(*matrix));
  for (Index j = 0; j < count(own_column); ++j)
    own_column[j] =
        matrix->getColMap()->getLocalElement(transposed->getColMap()->getGlobalElement(j));
  mirrors_.reserve(layout_.n_owned);
  for (Index row = 0; row < own.numRows(); ++row) {
    for (auto k = other.graph.row_map(row); k < other.graph.row_map(row + 1); ++k)
      by_column[own_column[other.graph.entries(k)]] =
          layout_.local(static_cast<GlobalIndex>(other.values(k)));
    for (auto k = own.graph.row_map(row); k < own.graph.row_map(row + 1); ++k)
      mirrors_.push_back(by_column[own.graph.entries(k)]);
  }
}

std::vector<double> MirrorEntries::values() const {
  std::vector<double> all(layout_.n_local()), mirrored(mirrors_.size());
  std::copy_n(matrix_->getLocalMatrixHost().values.data(), layout_.n_owned, all.begin());
  space_->update_ghosts(all);
  std::transform(mirrors_.begin(), mirrors_.end(), mirrored.begin(),
                 [&](Index k) { return all[k]; });
  return mirrored;
}

} // namespace fissura::detail
