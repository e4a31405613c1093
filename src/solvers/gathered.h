#pragma once

#include "../base/trilinos_versions.h"
#include <fissura/base/tpetra.h>

#include <numeric>

namespace fissura::detail {

/// Calls visit(row, column, value), with global numbers, for each entry on this rank.
template <class Visitor>
void for_each_entry(const Matrix& matrix, Visitor visit) {
  const auto local = matrix.getLocalMatrixHost();
  const Map &rows = *matrix.getRowMap(), &columns = *matrix.getColMap();
  for (Index i = 0; i < local.numRows(); ++i)
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
      visit(rows.getGlobalElement(i), columns.getGlobalElement(local.graph.entries(k)),
            local.values(k));
}

/// A copy of a matrix on rank 0, as compressed rows. Its functions are collective.
class GatheredMatrix {
public:
  explicit GatheredMatrix(const RCP<const Matrix>& matrix)
      : comm(communicator_of(*matrix->getRowMap())),
        n_rows(static_cast<Index>(matrix->getGlobalNumRows())), matrix_(matrix) {
    const auto local = matrix->getLocalMatrixHost();
    for (Index i = 0; i < local.numRows(); ++i)
      starts.push_back(static_cast<Index>(local.graph.row_map(i + 1) - local.graph.row_map(i)));
    for_each_entry(*matrix, [&](GlobalIndex, GlobalIndex column, double) {
      columns.push_back(static_cast<Index>(column));
    });
    columns = gather_records(columns, comm);
    starts = gather_records(starts, comm);
    starts.insert(starts.begin(), 0);
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
  }

  std::vector<double> gather_values() const {
    const auto values = matrix_->getLocalMatrixHost().values;
    return gather_records(std::vector(values.data(), values.data() + values.size()), comm);
  }

  MPI_Comm comm;
  Index n_rows;
  std::vector<Index> starts, columns;

private:
  RCP<const Matrix> matrix_;
};

/// Moves vectors of a contiguous map to rank 0 and back. Its functions are collective.
class GatheredVector {
public:
  explicit GatheredVector(const Map& map)
      : comm_(communicator_of(map)),
        sizes_(gather_records(std::vector{n_local_elements(map)}, comm_)), starts_(sizes_.size()),
        values_(sizes_.empty() ? 0 : map.getGlobalNumElements()) {
    std::exclusive_scan(sizes_.begin(), sizes_.end(), starts_.begin(), 0);
  }

  void gather(const Vector& from) {
    MPI_Gatherv(entries(from), local_size(from), MPI_DOUBLE, values_.data(), sizes_.data(),
                starts_.data(), MPI_DOUBLE, 0, comm_);
  }

  void scatter(Vector& to) const {
    MPI_Scatterv(values_.data(), sizes_.data(), starts_.data(), MPI_DOUBLE, entries(to),
                 local_size(to), MPI_DOUBLE, 0, comm_);
  }

  double* data() { return values_.data(); }

private:
  MPI_Comm comm_;
  std::vector<int> sizes_, starts_;
  std::vector<double> values_;
};

} // namespace fissura::detail
