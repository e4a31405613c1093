#pragma once

#include <optional>
#include <vector>

namespace fissura {

/// The time steps of a run, which starts at t = 0. Without intervals there is one steady solve.
struct Schedule {
  /// Steps of length `step` up to `until` [s]. The last one is cut short if need be.
  struct Interval {
    double until;
    double step;
    double growth = 1;                ///< Each step is so many times as long as the last,
    std::optional<double> max_step{}; ///< up to this.
  };

  std::vector<Interval> intervals;
  std::vector<double> stops{}; ///< Further times at which a step must end.

  /// If it is set, steps are of second order, and subdivided until their error, relative to the
  /// largest change of each field, is about this small.
  std::optional<double> tolerance{};
  /// Whether observers then hear of each step that is taken, and not only of these.
  bool reports_all_steps = false;

  double end() const { return intervals.empty() ? 0 : intervals.back().until; }

  /// The same steps, up to another end.
  Schedule ending_at(double time) const;

  /// The end of each step. Throws InputError if the intervals are out of order or too many.
  std::vector<double> step_ends() const;
};

/// Whether two times differ by no more than the rounding of a sum of steps.
bool same_time(double a, double b);

} // namespace fissura
