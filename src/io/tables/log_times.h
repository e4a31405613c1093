#pragma once

#include "log_sheet.h"

namespace fissura::detail {

struct LogTimes {
  enum class Kind {
    elapsed, ///< Seconds since t = 0.
    clock,   ///< Seconds since midnight.
    dated,   ///< Seconds since 1970: by UTC if they are zoned, and else by the log's clocks.
  } kind = Kind::elapsed;
  std::vector<double> seconds; ///< By row, and never falling.
  std::vector<std::size_t> columns;
  std::string unit; ///< Of elapsed times.
  bool is_zoned = false;
  std::optional<TimeZone> only_zone; ///< If all rows have the same.
  /// Why the first date may be another day, though all readings give the same intervals.
  std::string doubt;
  std::string unknown_zone; ///< Text that may name the zone, which is not understood.
};

/// Finds the columns of the time, and reads them. Totals, which have no time, leave the sheet's
/// rows, and a log with the newest row first is turned round.
LogTimes read_log_times(LogSheet& sheet);

} // namespace fissura::detail
