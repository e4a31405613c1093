#pragma once

#include "vector_units.h"

#include <fissura/base/parallel.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>

namespace fissura::detail {

/// Asks the cache for what lies so many `bytes` on. That may be outside any vector, as a prefetch
/// cannot fault, and a check would cost much of the gain.
[[gnu::always_inline]] inline void prefetch(const void* base, std::uintptr_t bytes) {
  const auto address = reinterpret_cast<std::uintptr_t>(base) + bytes;
  __builtin_prefetch(reinterpret_cast<const void*>(address)); // NOLINT(performance-no-int-to-ptr)
}

/// How many numbers a node of `n` unknowns takes in the vectors of BlockRows: whole SIMD registers.
template <class Real>
constexpr int padded(int n) {
  constexpr int lanes = 16 / sizeof(Real);
  return n == 1 ? 1 : (n + lanes - 1) / lanes * lanes;
}

/// One row of BlockRows. Its `Length` is an Index, or a constant for which the loops unroll.
template <int R, int C, class Real, class Stored, class Length>
struct BlockRow {
  using Values = std::array<Real, R>;

  const Index* columns;
  const std::array<Stored, R * C>* blocks;
  Length length;

  /// (this row) · x. The padding of x must be zero.
  [[gnu::always_inline]] Values times(const Real* x) const {
    Values result{};
    if constexpr (R * C == 1) {
      result[0] = -0.0; // which the compiler need not add
      for (Index k = 0; k < length; ++k)
        result[0] += blocks[k][0] * x[columns[k]];
    } else {
      std::array<Pack, R> sums{};
      for (Index k = 0; k < length; ++k)
        for (int j = 0; j < stride; j += pack_size)
          for (int i = 0; i < R; ++i)
            sums[i].lanes += load(blocks[k].data() + i * C + j) * load(x + columns[k] * stride + j);
      for (int i = 0; i < R; ++i)
        for (int lane = 0; lane < std::min(C, pack_size); ++lane)
          result[i] += sums[i].lanes[lane];
    }
    return result;
  }

  /// y += (this row)ᵀ · factors. It spoils the padding of y.
  [[gnu::always_inline]] void add_transposed(const Values factors, Real* y) const {
    for (Index k = 0; k < length; ++k)
      if constexpr (R * C == 1) {
        y[columns[k]] += blocks[k][0] * factors[0];
      } else {
        Real* const out = y + columns[k] * stride;
        for (int j = 0; j < stride; j += pack_size) {
          typename Pack::Lanes sum = load(out + j);
          for (int i = 0; i < R; ++i)
            sum += load(blocks[k].data() + i * C + j) * factors[i];
          std::memcpy(out + j, &sum, sizeof sum);
        }
      }
  }

private:
  static constexpr int stride = padded<Real>(C),
                       pack_bytes = stride * sizeof(Real) % 32 == 0 ? 32 : 16,
                       pack_size = pack_bytes / sizeof(Real);

  /// One SIMD register.
  struct Pack {
    using Lanes [[gnu::vector_size(pack_bytes)]] = Real;
    using Unaligned [[gnu::vector_size(pack_bytes), gnu::aligned(sizeof(Real)), gnu::may_alias]] =
        Real;
    Lanes lanes;
  };

  [[gnu::always_inline]] static const typename Pack::Unaligned& load(const Real* values) {
    return *reinterpret_cast<const typename Pack::Unaligned*>(values);
  }
};

/// Compressed rows of R × C blocks: one index per block, and loops of fixed length. Scalar entries
/// may be `Stored` with fewer digits than the vectors have.
template <int R, int C, class Real, class Stored = Real>
class BlockRows {
public:
  using Block = std::array<Stored, R * C>; ///< Row by row.
  template <class Length>
  using Row = BlockRow<R, C, Real, Stored, Length>;

  std::vector<Index> starts{0}, columns;
  std::vector<Block> blocks{{}}; ///< With a spare one at the end, as products read past a block.

  void reserve(Index n_rows, std::size_t n_blocks) {
    starts.reserve(n_rows + 1);
    columns.reserve(n_blocks);
    blocks.reserve(n_blocks + 1);
  }
  void append(Index column, const std::array<double, R* C>& values = {}) {
    columns.push_back(column);
    blocks.emplace_back();
    set(count(columns) - 1, values);
  }
  void end_row() {
    const Index row = count(starts) - 1, length = count(columns) - starts.back();
    starts.push_back(count(columns));
    if (runs_.empty() || runs_.back().length != length)
      runs_.push_back({row, row, length});
    ++runs_.back().end;
  }
  void set(Index k, const std::array<double, R * C>& values) {
    std::copy(values.begin(), values.end(), blocks[k].begin());
  }

  Row<Index> operator[](Index row) const {
    return {columns.data() + starts[row], blocks.data() + starts[row],
            starts[row + 1] - starts[row]};
  }

  /// Calls visit(number, BlockRow) for all rows, in the direction +1 or −1. Short scalar rows cost
  /// mostly their loops, so those unroll; it pays if equal lengths follow each other.
  template <int direction, class Visitor>
  [[gnu::flatten]] void for_each(Visitor visit) const {
    const auto visit_runs = [&] {
      Visitor copy = visit; // whose members can stay in registers
      for (Index i = 0; i < count(runs_); ++i)
        visit_run<direction, R * C == 1 ? 6 : -1>(runs_[direction > 0 ? i : count(runs_) - 1 - i],
                                                  copy);
    };
    if constexpr (R * C == 1)
      visit_runs();
    else
      on_wide_vectors(visit_runs);
  }

private:
  struct Run {
    Index first, end, length; ///< The last is that of each row.
  };

  template <int direction, Index longest_unrolled, class Visitor>
  void visit_run(const Run run, Visitor& visit) const {
    if constexpr (longest_unrolled < 0)
      visit_rows<direction>(run, run.length, visit);
    else if (run.length == longest_unrolled)
      visit_rows<direction>(run, std::integral_constant<Index, longest_unrolled>(), visit);
    else
      visit_run<direction, longest_unrolled - 1>(run, visit);
  }

  template <int direction, class Length, class Visitor>
  void visit_rows(const Run run, Length length, Visitor& visit) const {
    const Index first = direction > 0 ? run.first : run.end - 1;
    const Index* const first_columns = columns.data() + starts[first];
    const Block* const first_blocks = blocks.data() + starts[first];
    for (std::ptrdiff_t i = 0; i != direction * (run.end - run.first); i += direction) {
      const Row<Length> row{first_columns + i * length, first_blocks + i * length, length};
      prefetch(row.columns, direction * 512);
      for (std::size_t byte = 0; byte < length * sizeof(Block); byte += 64)
        prefetch(row.blocks, byte + direction * (R * C == 1 ? 512 : 4096));
      visit(first + i, row);
    }
  }

  std::vector<Run> runs_;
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
