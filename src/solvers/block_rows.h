#pragma once

#include <fissura/base/parallel.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>

namespace fissura::detail {

/// Asks the cache for an entry that will soon be needed. It may lie outside the vector, as a
/// prefetch cannot fault, and a check would cost much of the gain.
template <class T>
[[gnu::always_inline]] inline void prefetch(const std::vector<T>& values, Index entry) {
  const auto address = reinterpret_cast<std::uintptr_t>(values.data()) + entry * sizeof(T);
  __builtin_prefetch(reinterpret_cast<const void*>(address)); // NOLINT(performance-no-int-to-ptr)
}

/// Compressed rows of R × C blocks: one index per block, and loops of fixed length. Scalar entries
/// may be `Stored` with fewer digits than the vectors have.
template <int R, int C, class Real, class Stored = Real>
class BlockRows {
public:
  using Block = std::array<Stored, R * C>; ///< Column by column.

  std::vector<Index> starts{0}, columns;
  std::vector<Block> blocks{{}}; ///< With a spare one at the end, as product() reads past a block.

  void append(Index column) {
    columns.push_back(column);
    blocks.emplace_back();
  }
  void end_row() { starts.push_back(count(columns)); }
  void set(Index k, const std::array<double, R * C>& values) {
    std::copy(values.begin(), values.end(), blocks[k].begin());
  }

  /// (this row) · x
  [[gnu::always_inline]] std::array<Real, R> product(Index row, const Real* x) const {
    const Index* column = columns.data() + starts[row];
    const Index* const end = columns.data() + starts[row + 1];
    const Block* block = blocks.data() + starts[row];
    if constexpr (R * C == 1) {
      Real even = 0, odd = 0; // two sums, so that an addition need not wait for the last
      for (; end - column > 1; column += 2, block += 2) {
        even += block[0][0] * x[column[0]];
        odd += block[1][0] * x[column[1]];
      }
      return {even + odd + (column < end ? block[0][0] * x[column[0]] : 0)};
    } else {
      // Left to itself the compiler moves the short columns through memory, at thrice the time.
      std::array<Pack, n_packs> sums{};
      for (; column < end; ++column, ++block)
        for (int p = 0; p < n_packs; ++p) {
          const Real *in = x + *column * C, *values = block->data() + p * pack_size;
          typename Pack::Lanes term = load(values) * in[0];
          for (int j = 1; j < C; ++j)
            term += load(values + j * R) * in[j];
          sums[p].lanes += term;
        }
      std::array<Real, R> result{};
      for (int i = 0; i < R; ++i)
        result[i] = sums[i / pack_size].lanes[i % pack_size];
      return result;
    }
  }

  /// For a sweep that has reached `row`, in the direction +1 or −1. The processor sees long rows
  /// coming by itself.
  [[gnu::always_inline]] void look_ahead(Index row, int direction) const {
    if constexpr (R * C == 1) {
      constexpr Index distance = 128;
      prefetch(blocks, starts[row] + direction * distance);
      prefetch(columns, starts[row] + direction * distance);
    }
  }

  BlockRows<C, R, Real, Stored> transposed(Index n_columns) const {
    BlockRows<C, R, Real, Stored> result;
    result.starts.assign(n_columns + 1, 0);
    for (const Index column : columns)
      ++result.starts[column + 1];
    std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
    result.columns.resize(columns.size());
    result.blocks.resize(blocks.size());
    std::vector<Index> next = result.starts;
    for (Index row = 0; row + 1 < count(starts); ++row)
      for (Index k = starts[row]; k < starts[row + 1]; ++k) {
        const Index at = next[columns[k]]++;
        result.columns[at] = row;
        for (int i = 0; i < R * C; ++i)
          result.blocks[at][i % R * C + i / R] = blocks[k][i];
      }
    return result;
  }

private:
  static constexpr int pack_size = 16 / sizeof(Real), n_packs = (R + pack_size - 1) / pack_size;

  /// One SIMD register.
  struct Pack {
    using Lanes [[gnu::vector_size(16)]] = Real;
    Lanes lanes;
  };

  static typename Pack::Lanes load(const Real* values) {
    typename Pack::Lanes lanes;
    std::memcpy(&lanes, values, sizeof lanes);
    return lanes;
  }
};

/// The inverse of a symmetric positive semidefinite block. Dependent unknowns get zero rows.
template <int n>
std::array<double, n * n> invert_block(std::array<double, n * n> a) {
  const auto original = a;
  for (int k = 0; k < n; ++k) { // Gauss–Jordan, in place
    const double pivot = a[k * n + k] > 1e-10 * original[k * n + k] ? 1 / a[k * n + k] : 0;
    for (int i = 0; i < n * n; ++i)
      if (i / n != k && i % n != k)
        a[i] -= a[i / n * n + k] * pivot * a[k * n + i % n];
    for (int i = 0; i < n; ++i) {
      a[k * n + i] *= pivot;
      a[i * n + k] *= -pivot;
    }
    a[k * n + k] = pivot;
  }
  return a;
}

} // namespace fissura::detail
