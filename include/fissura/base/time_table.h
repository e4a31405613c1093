#pragma once

#include <fissura/base/field.h>

#include <utility>
#include <vector>

namespace fissura {

enum class Interpolation {
  linear,
  step, ///< A value holds from its time on: in the steps that end after it.
};

/// A scalar that varies in time only, and is constant beyond the ends of its table. It converts to
/// a Field, and a simulation then ends steps on its times:
///
///     well.rate = TimeTable({{0, 0.02}, {3600, 0}}, Interpolation::step);
class TimeTable {
public:
  using Row = std::pair<double, double>; ///< Time [s] and value.

  /// Two rows of one time make a jump. Throws InputError if there is no row, or a time falls.
  explicit TimeTable(std::vector<Row> rows, Interpolation interpolation = Interpolation::linear);

  /// At a jump, the value before it.
  double operator[](double time) const;

  operator Field() const;

private:
  std::vector<Row> rows_;
  Interpolation interpolation_;
};

namespace detail {

/// Whether `time` is later than `other` by more than the rounding of a sum of steps.
inline bool is_after(double time, double other) {
  return time > other && !(time - other <= 1e-12 * std::abs(time));
}

} // namespace detail
} // namespace fissura
