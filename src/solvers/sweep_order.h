#pragma once

#include "../base/trilinos_versions.h"
#include <fissura/base/tpetra.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <numeric>

namespace fissura::detail {

constexpr Index sweep_piece = 4096;

/// The owned nodes in the order in which Gauss–Seidel should visit them.
///
/// The rows of a scalar matrix are short, so in their own order the processor mostly waits: for the
/// row before, and at the end of each loop, which it cannot predict. Within pieces that fit its
/// cache, they are therefore sorted by colour, and then by the lengths of their loops, in the
/// matrix and in any prolongation.
inline std::vector<Index> sweep_order(const Matrix& matrix, const Matrix* prolongation, int block) {
  constexpr Index most_colours = 63;
  const auto graph = matrix.getLocalMatrixHost().graph;
  const auto coarse_starts =
      prolongation != nullptr ? prolongation->getLocalMatrixHost().graph.row_map : graph.row_map;
  std::vector<Index> order(n_local_rows(matrix) / block), colours(sweep_piece);
  std::iota(order.begin(), order.end(), 0);
  std::vector<std::array<Index, 4>> keys;
  for (Index first = 0; first < count(order) && block == 1; first += sweep_piece) {
    const Index end = std::min(first + sweep_piece, count(order));
    for (Index row = first; row < end; ++row) {
      std::uint64_t taken = 0;
      for (auto k = graph.row_map(row); k < graph.row_map(row + 1); ++k)
        if (const Index j = graph.entries(k); j >= first && j < row)
          taken |= std::uint64_t{1} << colours[j - first];
      Index& colour = colours[row - first] = 0;
      while (colour < most_colours && (taken >> colour & 1) != 0)
        ++colour;
    }
    keys.clear();
    for (Index row = first; row < end; ++row) {
      Index n_before = 0;
      for (auto k = graph.row_map(row); k < graph.row_map(row + 1); ++k)
        if (const Index j = graph.entries(k);
            j < first || (j < end && colours[j - first] < colours[row - first]))
          ++n_before;
      keys.push_back({colours[row - first], n_before,
                      static_cast<Index>(coarse_starts(row + 1) - coarse_starts(row)), row});
    }
    std::sort(keys.begin(), keys.end());
    std::transform(keys.begin(), keys.end(), order.begin() + first,
                   [](const auto& key) { return key.back(); });
  }
  return order;
}

} // namespace fissura::detail
