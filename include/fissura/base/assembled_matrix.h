#pragma once

#include <fissura/base/distributed_maps.h>

#include <algorithm>
#include <functional>

namespace fissura::detail {

/// A square Tpetra matrix of fixed sparsity, assembled in place. Rows and columns are the local
/// entities of a space, with dense blocks. A rank assembles its own rows from its own and its ghost
/// cells, so assembly needs no communication.
class AssembledMatrix {
public:
  /// Takes the entities of one element, all of which are coupled.
  using ElementSink = std::function<void(const Index* entities, int size)>;

  /// Collective. `for_each_element` passes every element to the sink; it is called twice.
  AssembledMatrix(const DistributedSpace& space,
                  const std::function<void(const ElementSink&)>& for_each_element);

  void set_zero() { std::fill_n(values_, n_values(), 0.0); }

  /// Keeps a copy of the present values, to start later assemblies from.
  void save() { saved_.assign(values_, values_ + n_values()); }
  void restore() { std::copy(saved_.begin(), saved_.end(), values_); }

  /// The block of an owned row and a local column: entry (i, j) is at [i * row_stride(row) + j].
  double* block(Index row, Index column) {
    const std::size_t first = starts_[row] * block_ * block_, end = first + row_stride(row);
    std::size_t at = first;
    for (std::size_t k = first; k < end; k += block_) // counting beats a search that mispredicts
      at += columns_[k] < column * block_ ? block_ : 0;
    return values_ + at;
  }

  /// With one unknown per entity: the values of an owned row, by ascending column.
  double* row(Index number) { return values_ + starts_[number]; }

  std::size_t row_stride(Index row) const { return (starts_[row + 1] - starts_[row]) * block_; }

  const RCP<Matrix>& matrix() const { return matrix_; }

private:
  std::size_t n_values() const { return starts_.back() * block_ * block_; }

  int block_;
  std::vector<std::size_t> starts_;
  std::vector<double> saved_;
  RCP<Matrix> matrix_;
  // Owned by matrix_:
  const Index* columns_ = nullptr;
  double* values_ = nullptr;
};

/// Collective. A matrix with `starts.size() - 1` rows on this rank, from compressed rows whose
/// columns are local unknowns of `space`, ascending.
RCP<Matrix> matrix_from_rows(const std::vector<std::size_t>& starts,
                             const std::vector<Index>& columns, const std::vector<double>& values,
                             const DistributedSpace& space);

} // namespace fissura::detail
