#include <fissura/base/assembled_matrix.h>

#include "trilinos_versions.h"

#include <numeric>

namespace fissura::detail {
namespace {

/// The three arrays of a compressed-row matrix, in the form that Tpetra takes over.
struct CompressedRows {
  CompressedRows(std::size_t n_rows, std::size_t n_entries)
      : starts("starts", n_rows + 1), columns("columns", n_entries), values("values", n_entries) {}

  RCP<Matrix> into_matrix(const RCP<const Map>& rows, const DistributedSpace& space) const {
    auto matrix = Teuchos::rcp(new Matrix(rows, space.maps().local, starts, columns, values));
    matrix->expertStaticFillComplete(space.maps().owned, rows);
    return matrix;
  }

  Matrix::local_matrix_type::row_map_type::non_const_type starts;
  Matrix::local_graph_type::entries_type::non_const_type columns;
  Matrix::local_matrix_type::values_type values;
};

} // namespace

AssembledMatrix::AssembledMatrix(const DistributedSpace& space,
                                 const std::function<void(const ElementSink&)>& for_each_element)
    : block_(space.block()) {
  const Index n_rows = n_local_elements(*space.maps().owned) / block_;
  std::vector<std::size_t> ends(n_rows + 1);
  for_each_element([&](const Index* entities, int size) {
    for (int i = 0; i < size; ++i)
      if (entities[i] < n_rows)
        ends[entities[i] + 1] += size;
  });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<Index> repeated(ends.back());
  for_each_element([&](const Index* entities, int size) {
    for (int i = 0; i < size; ++i)
      if (entities[i] < n_rows) {
        std::copy_n(entities, size, repeated.begin() + ends[entities[i]]);
        ends[entities[i]] += size;
      }
  });

  auto distinct_end = repeated.begin();
  starts_.reserve(n_rows + 1);
  starts_.push_back(0);
  for (Index row = 0; row < n_rows; ++row) {
    const auto first = repeated.begin() + (row == 0 ? 0 : ends[row - 1]);
    const auto last = repeated.begin() + ends[row];
    std::sort(first, last);
    std::for_each(first, std::unique(first, last), [&](Index column) { *distinct_end++ = column; });
    starts_.push_back(distinct_end - repeated.begin());
  }

  CompressedRows rows(n_rows * block_, n_values());
  std::size_t at = 0;
  for (Index row = 0; row < n_rows * block_; ++row) {
    for (std::size_t k = starts_[row / block_]; k < starts_[row / block_ + 1]; ++k)
      for (int j = 0; j < block_; ++j)
        rows.columns(at++) = repeated[k] * block_ + j;
    rows.starts(row + 1) = at;
  }
  matrix_ = rows.into_matrix(space.maps().owned, space);
  columns_ = matrix_->getLocalMatrixHost().graph.entries.data();
  values_ = matrix_->getLocalMatrixHost().values.data();
}

RCP<Matrix> matrix_from_rows(const std::vector<std::size_t>& starts,
                             const std::vector<Index>& columns, const std::vector<double>& values,
                             const DistributedSpace& space) {
  CompressedRows rows(starts.size() - 1, columns.size());
  std::copy(starts.begin(), starts.end(), rows.starts.data());
  std::copy(columns.begin(), columns.end(), rows.columns.data());
  std::copy(values.begin(), values.end(), rows.values.data());
  return rows.into_matrix(contiguous_map(count(starts) - 1, communicator_of(*space.maps().owned)),
                          space);
}

} // namespace fissura::detail
