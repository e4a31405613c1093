#pragma once

#include "chart.h"
#include "run_record.h"

namespace fissura::detail {

/// The pressure of each well after its last injection into fractures, against Nolte's G-function.
ChartGroup fall_off_charts(const RunRecord& run);

} // namespace fissura::detail
