#pragma once

#include <optional>
#include <string>
#include <vector>

namespace fissura::detail {

/// A date, a time of day, or both, as a log has it.
struct Timestamp {
  enum class Order { unknown, day_first, month_first };

  std::string text;
  bool has_date = false, has_clock = false;
  int year = 0, first = 0, second = 0; ///< The day and the month, in the `order`.
  Order order = Order::unknown;
  double clock = 0; ///< Seconds since midnight, less the offset of its zone.

  /// Since 1970, or since midnight. `otherwise` stands in for an unknown order. Nothing if there is
  /// no such day.
  std::optional<double> seconds(Order otherwise) const;
};

/// What stands in a table's text for timestamp i is the number i with this unit.
inline constexpr const char* timestamp_unit = "stamp";

/// Replaces each date and each time of day in `text`, so that a Table takes it for a number.
std::vector<Timestamp> take_timestamps(std::string& text);

} // namespace fissura::detail
