#pragma once

#include <fissura/base/tpetra.h>

#include <vector>

namespace fissura::detail {

/// The values that some rows of a matrix had before they changed.
class EarlierRows {
public:
  explicit EarlierRows(const Matrix& matrix) : matrix_(matrix.getLocalMatrixHost()) {}

  /// With its present values, unless it is kept already.
  void keep(Index row) {
    if (has_all_)
      return;
    places_.resize(matrix_.numRows(), absent);
    if (places_[row] != absent)
      return;
    if (const std::size_t needed =
            values_.size() + matrix_.graph.row_map(row + 1) - matrix_.graph.row_map(row);
        needed > values_.capacity())
      values_.reserve(needed + needed / 4); // doubling would waste too much
    places_[row] = values_.size();
    values_.insert(values_.end(), matrix_.values.data() + matrix_.graph.row_map(row),
                   matrix_.values.data() + matrix_.graph.row_map(row + 1));
  }

  /// With their present values.
  void keep_all() {
    has_all_ = true;
    values_.assign(matrix_.values.data(), matrix_.values.data() + matrix_.nnz());
  }

  void forget() {
    places_.clear();
    values_.clear();
    has_all_ = false;
  }
  /// Null if it is not kept. It holds until the next keep().
  const double* of(Index row) const {
    if (has_all_)
      return values_.data() + matrix_.graph.row_map(row);
    return places_.empty() || places_[row] == absent ? nullptr : values_.data() + places_[row];
  }

private:
  static constexpr std::size_t absent = -1;

  Matrix::local_matrix_type matrix_;
  std::vector<std::size_t> places_;
  std::vector<double> values_;
  bool has_all_ = false;
};

} // namespace fissura::detail
