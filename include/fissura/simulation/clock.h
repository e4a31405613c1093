#pragma once

#include <fissura/discretization/cell_fields.h>

#include <cmath>

namespace fissura::detail {

/// Where a run stands, and all that the choice of its steps remembers.
struct Clock {
  int step = 0; ///< 0 for the start.
  double time = 0;
  double planned_time = 0;      ///< The last planned end of a step that was reached.
  double step_limit = HUGE_VAL; ///< s
  CellValues head_rates;        ///< Over the last step.
  double head_range = 0;        ///< m; the widest in any step under error control.
};

} // namespace fissura::detail
