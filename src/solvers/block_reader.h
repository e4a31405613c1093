#pragma once

#include "../base/trilinos_versions.h"
#include <fissura/base/index_layout.h>
#include <fissura/base/tpetra.h>

#include <algorithm>
#include <array>

namespace fissura::detail {

/// Collective. The nodes, of `block` unknowns each, that the columns of some matrices touch.
/// The matrices share their domain map, which is contiguous.
inline IndexLayout column_layout(const std::vector<const Matrix*>& matrices, int block) {
  const Map& domain = *matrices[0]->getDomainMap();
  IndexLayout layout;
  layout.n_global = static_cast<GlobalIndex>(domain.getGlobalNumElements()) / block;
  layout.n_owned = n_local_elements(domain) / block;
  layout.first_owned = sum_over_lower_ranks(layout.n_owned, communicator_of(domain));
  for (const Matrix* matrix : matrices)
    for (Index j = 0; j < n_local_columns(*matrix); ++j) {
      const GlobalIndex node = matrix->getColMap()->getGlobalElement(j) / block;
      if (node < layout.first_owned || node >= layout.first_owned + layout.n_owned)
        layout.ghosts.push_back(node);
    }
  std::sort(layout.ghosts.begin(), layout.ghosts.end());
  layout.ghosts.erase(std::unique(layout.ghosts.begin(), layout.ghosts.end()), layout.ghosts.end());
  return layout;
}

/// Reads a Tpetra matrix as dense blocks of R × C entries.
template <int R, int C>
class BlockReader {
public:
  BlockReader(const Matrix& matrix, const IndexLayout& columns)
      : local_(matrix.getLocalMatrixHost()), unknown_of_column_(n_local_columns(matrix)),
        slot_(columns.n_local(), no_index) {
    for (Index j = 0; j < count(unknown_of_column_); ++j) {
      const GlobalIndex unknown = matrix.getColMap()->getGlobalElement(j);
      unknown_of_column_[j] = columns.local(unknown / C) * C + static_cast<Index>(unknown % C);
    }
  }

  struct Block {
    Index column;
    std::array<double, R * C> values; ///< Row by row.
  };

  /// If all are full.
  std::size_t n_blocks() const { return local_.nnz() / (R * C); }

  /// The blocks of one row, always in the same order. They hold until the next call.
  const std::vector<Block>& row(Index node) {
    blocks_.clear();
    for (int i = 0; i < R; ++i)
      for (auto k = local_.graph.row_map(node * R + i); k < local_.graph.row_map(node * R + i + 1);
           ++k) {
        const auto unknown = static_cast<unsigned>(unknown_of_column_[local_.graph.entries(k)]);
        const auto column = static_cast<Index>(unknown / C);
        if constexpr (R * C == 1) {
          blocks_.push_back({column, {local_.values(k)}});
        } else {
          if (slot_[column] == no_index) {
            slot_[column] = count(blocks_);
            blocks_.push_back({column, {}});
          }
          blocks_[slot_[column]].values[i * C + unknown % C] = local_.values(k);
        }
      }
    if constexpr (R * C > 1)
      for (const Block& block : blocks_)
        slot_[block.column] = no_index;
    return blocks_;
  }

private:
  Matrix::local_matrix_type local_;
  std::vector<Index> unknown_of_column_, slot_;
  std::vector<Block> blocks_;
};

} // namespace fissura::detail
