#pragma once

#include "log_sheet.h"

namespace fissura::detail {

/// Where a log has its time. One of the three forms is set.
struct TimeColumns {
  using Column = std::optional<std::size_t>;

  /// Joined by spaces, their cells are a timestamp: a date, a time of day, AM or PM, a zone.
  std::vector<std::size_t> stamp;
  std::vector<std::size_t> date_parts; ///< The year, the month and perhaps the day.
  Column number;                       ///< Elapsed time, or a count since some epoch.

  std::vector<std::size_t> clock_parts; ///< Numbers that add to a date: hours, minutes, seconds.
  std::vector<std::size_t> repeats;     ///< Further columns of elapsed time, which must agree.
  std::vector<std::size_t> all;
};

/// By the titles, and by the cells of the first row that are written as dates or times of day.
TimeColumns find_time_columns(const LogSheet& sheet);

} // namespace fissura::detail
