#pragma once

#include "log_times.h"

#include <fissura/base/time_table.h>

namespace fissura::detail {

/// A log such as a pump's. All that it does throws InputError, with the line and the key that
/// settles it, for whatever is unknown or has two readings.
class TimeLog {
public:
  /// `text` is UTF-8.
  TimeLog(const std::string& text, std::string file_name, LogFormat format)
      : sheet(text, std::move(file_name), std::move(format)), times(read_log_times(sheet)) {}

  struct Reading {
    std::vector<TimeTable::Row> rows; ///< In SI.
    std::string note;                 ///< On what was understood.
  };

  /// The column of values, whose unit must be of this `kind`, at these seconds since t = 0.
  Reading read(const std::string& kind, const std::vector<double>& elapsed) const;

  LogSheet sheet;
  LogTimes times;

private:
  std::size_t value_column(const std::string& kind) const;
  bool is_gap(const Record& row, std::size_t column, bool is_rate) const;
  void refuse_several_series() const;
  std::string describe_times() const;
};

} // namespace fissura::detail
