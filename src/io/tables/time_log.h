#pragma once

#include "timestamps.h"

#include <fissura/base/time_table.h>

namespace fissura::detail {

/// What a log may leave open.
struct LogFormat {
  std::string column;          ///< Of the values. By default the only one besides the time.
  std::string time_column;     ///< By default the one that is named like a time, or else the first.
  std::string unit, time_unit; ///< Where the file has none. The default is SI.
  std::string start;           ///< The date of t = 0. By default that of the first row.
  std::vector<std::string> columns; ///< In place of the header.
  char decimal = 0;
  Timestamp::Order date_order = Timestamp::Order::unknown;
};

/// The times and one column of a log such as a pump's, in SI. `unit` is the kind that the values
/// must have, and `key` names the format in messages. Throws InputError, with the line.
std::vector<TimeTable::Row> read_time_log(std::string text, const std::string& file_name,
                                          const LogFormat& format, const std::string& unit,
                                          const std::string& key);

} // namespace fissura::detail
