#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

namespace fissura::detail {

enum class DateOrder { unknown, day_first, month_first, year_first };

/// A fixed offset from UTC, or a place's rules for summer time.
struct TimeZone {
  double offset = 0;   ///< Seconds east of Greenwich.
  std::string place{}; ///< Such as "Europe/Berlin", in place of the offset.

  /// From "Z", "+02:00", "GMT-7", "CEST" or a place.
  static std::optional<TimeZone> in(std::string_view text);

  /// Both count seconds since 1970, one by the zone's clocks and the other by UTC.
  double to_utc(double local) const;

  bool operator==(const TimeZone& other) const {
    return offset == other.offset && place == other.place;
  }
};

/// A date, a time of day, or both, as they are written.
struct Timestamp {
  bool has_date = false, has_clock = false;
  std::array<int, 3> date{};            ///< In the written order.
  DateOrder order = DateOrder::unknown; ///< If the spelling shows it.
  bool has_short_year = false;
  double clock = 0;           ///< Seconds since midnight.
  bool is_two_fields = false; ///< As "05:00", which may also be minutes and seconds.
  std::optional<TimeZone> zone{};

  /// If all of `text` is one.
  static std::optional<Timestamp> in(std::string_view text);

  /// Since 1970 by its own clocks, or since midnight. `otherwise` stands in for an unknown order.
  /// Nothing if there is no such day.
  std::optional<double> local_seconds(DateOrder otherwise) const;
};

/// "2025-05-12 09:00:00", for seconds since 1970.
std::string date_text(double seconds);

} // namespace fissura::detail
