#pragma once

#include <fissura/base/parallel.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace fissura::detail {

/// The range that a step's data allow its values.
struct ValueBounds {
  double lowest = HUGE_VAL, highest = -HUGE_VAL;

  void include(double value) {
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
  }

  /// A source of this sign may take them anywhere on its side.
  void include_source(double source) {
    if (source != 0)
      (source > 0 ? highest : lowest) = source * HUGE_VAL;
  }

  /// Collective.
  void join_ranks(MPI_Comm comm) {
    std::array ends{-lowest, highest};
    reduce_each(ends, MPI_MAX, comm);
    *this = {-ends[0], ends[1]};
  }
};

/// Collective. Cuts the first `n` values back to the bounds, and keeps the sum of their `contents`
/// times them. What is cut off goes to the values between the bounds, that is to the fronts, which
/// have caused it.
inline void restore_bounds(const ValueBounds& bounds, const std::vector<double>& contents, Index n,
                           std::vector<double>& values, MPI_Comm comm) {
  const auto rooms_of = [&](double value) {
    const double below = value - bounds.lowest, above = bounds.highest - value;
    return std::array{std::min(below, above), below, above};
  };
  std::array<double, 4> sums{}; // of each kind of room, and the excess
  for (Index i = 0; i < n; ++i) {
    const double kept = std::clamp(values[i], bounds.lowest, bounds.highest);
    sums[3] += contents[i] * (values[i] - kept);
    values[i] = kept;
    for (int k = 0; k < 3 && contents[i] > 0; ++k)
      sums[k] += contents[i] * rooms_of(kept)[k];
  }
  reduce_each(sums, MPI_SUM, comm);
  const int kind = std::abs(sums[3]) <= sums[0] ? 0 : sums[3] < 0 ? 1 : 2;
  if (sums[3] == 0 || !(sums[kind] > 0) || std::isinf(sums[kind]))
    return;
  const double share = std::clamp(sums[3] / sums[kind], -1.0, 1.0);
  for (Index i = 0; i < n; ++i)
    values[i] += contents[i] > 0 ? share * rooms_of(values[i])[kind] : 0;
}

} // namespace fissura::detail
