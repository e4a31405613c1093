#pragma once

#include <cmath>

namespace fissura::detail {

/// Where a run stands, and all that the choice of its steps remembers.
struct Clock {
  int step = 0; ///< As reported; 0 for the start.
  double time = 0;
  double planned_time = 0;      ///< The last planned end of a step that was reached.
  double step_limit = HUGE_VAL; ///< s

  // Under error control:
  double unreported_seconds = 0; ///< Of the steps that make up the present reported one.
  double last_size = 0;          ///< s
  int smooth_steps = 0;          ///< Since the start, or since the model last switched.
  double smooth_seconds = 0;
};

} // namespace fissura::detail
