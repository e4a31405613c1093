#include "log_times.h"

#include "log_column.h"
#include "time_columns.h"

#include <fissura/base/text.h>

#include <algorithm>
#include <functional>
#include <map>

namespace fissura::detail {
namespace {

/// "20250512", perhaps with "0900" or "090000", as ISO 8601 writes it in full.
std::string with_date_marks(std::string digits) {
  for (const auto& [at, mark] : {std::pair(12U, ":"), {10U, ":"}, {8U, " "}, {6U, "-"}, {4U, "-"}})
    if (at < digits.size())
      digits.insert(at, mark);
  return digits;
}

const std::map<std::string, double> counts_per_second{
    {"unix", 1}, {"unix_ms", 1e3}, {"unix_ns", 1e9}, {"excel", 1 / 86400.0}};

class LogTimeReader {
public:
  explicit LogTimeReader(LogSheet& sheet)
      : sheet_(sheet), key_(sheet.format.key), columns_(find_time_columns(sheet)) {
    times_.columns = columns_.all;
  }

  LogTimes read() {
    drop_totals();
    if (columns_.number && !has_compact_dates())
      read_numbers(*columns_.number);
    else
      read_stamps();
    put_in_order();
    for (const std::size_t column : columns_.repeats)
      check_agreement(column);
    return std::move(times_);
  }

private:
  using Kind = LogTimes::Kind;

  const LogTitle& title(std::size_t column) const {
    static const LogTitle none("");
    return column < sheet_.titles.size() ? sheet_.titles[column] : none;
  }

  /// A row with a time is data, whatever else it says. Those without one may only end the log.
  void drop_totals() {
    const auto has_time = [&](const Record& row) {
      return std::any_of(columns_.all.begin(), columns_.all.end(), [&](std::size_t column) {
        const std::string& cell = LogSheet::cell(row, column);
        return Numeral::in(cell) || Timestamp::in(cell);
      });
    };
    const auto has_label = [](const Record& row) {
      const auto& first = *std::find_if(row.cells.begin(), row.cells.end(),
                                        [](const std::string& cell) { return !cell.empty(); });
      return std::isalpha(static_cast<unsigned char>(first[0])) != 0 &&
             first.find_first_of("0123456789") == std::string::npos;
    };
    for (auto& rows = sheet_.rows;
         rows.size() > 1 && !has_time(rows.back()) && has_label(rows.back()); rows.pop_back())
      sheet_.other_lines.push_back(rows.back().line);
  }

  bool names_a_date(std::size_t column) const {
    return title(column).has_word({"date", "datetime", "datum", "fecha", "timestamp", "yyyymmdd"});
  }

  bool has_compact_dates() const {
    const std::string& cell = LogSheet::cell(sheet_.rows[0], columns_.all[0]);
    return names_a_date(columns_.all[0]) && sheet_.format.time_unit.empty() &&
           (cell.size() == 8 || cell.size() == 12 || cell.size() == 14) &&
           cell.find_first_not_of("0123456789") == std::string::npos &&
           (cell.rfind("19", 0) == 0 || cell.rfind("20", 0) == 0);
  }

  /// One of `counts_per_second`, or else empty.
  std::string epoch_of(std::size_t column, double first) {
    const std::string& given = sheet_.format.time_unit;
    if (!given.empty())
      return counts_per_second.count(given) != 0 ? given : "";
    const LogTitle& named = title(column);
    if (named.has_word({"excel"}))
      return "excel";
    if (names_a_date(column) && named.unit("s").symbols.empty() && first > 2e4 && first < 8e4) {
      times_.doubt = concat("its days may count from any date. For a spreadsheet's, set ", key_,
                            ".time_unit: excel.");
      return "excel";
    }
    if (first > 3e17 && first < 4e18)
      return "unix_ns";
    // A timestamp may also be elapsed, or a date such as 2025051209: it must lie in 1980 to 2030.
    const bool is_unix = named.has_word({"unix", "unixtime", "epoch"});
    const bool is_stamp = named.has_word({"timestamp"});
    if ((is_unix && first > 1e8 && first < 1e10) || (is_stamp && first > 3e8 && first < 1.9e9))
      return "unix";
    if ((is_unix || is_stamp) && first > 3e11 && first < 4e12)
      return "unix_ms";
    return "";
  }

  void read_numbers(std::size_t column) {
    const std::vector<Record>& rows = sheet_.rows;
    const LogColumn written(sheet_, column, "s", "", "time_unit");
    const double first = written.as_written(rows[0]), last = written.as_written(rows.back());
    if (const std::string epoch = epoch_of(column, first); !epoch.empty()) {
      const double count_at_1970 = epoch == "excel" ? 25569 : 0;
      times_.kind = Kind::dated;
      times_.is_zoned = epoch != "excel";
      times_.unit = epoch;
      const double rate = counts_per_second.at(epoch);
      const double ticks = epoch == "excel" ? 100 : 1e6; // per second, as far as the digits reach
      for (const Record& row : rows) {
        const double seconds = (written.as_written(row) - count_at_1970) / rate;
        if (!(std::abs(seconds) < 1e11))
          sheet_.fail(row.line, concat("this time is no date in ", epoch, "."));
        times_.seconds.push_back(std::round(ticks * seconds) / ticks);
      }
      if (const auto zone = times_.is_zoned ? std::nullopt : common_zone()) {
        for (double& seconds : times_.seconds)
          seconds = zone->to_utc(seconds);
        times_.is_zoned = true;
        times_.only_zone = zone;
      }
      return;
    }
    const bool is_bare = sheet_.format.time_unit.empty() && written.unit().empty();
    const bool looks_counted =
        (first > 2e4 && first < 8e4 && std::abs(last - first) < 0.1 * first) || first > 3e8;
    if (is_bare &&
        (looks_counted || (names_a_date(column) && !title(column).has_word({"timestamp"}))))
      sheet_.fail(
          rows[0].line,
          concat("the time ", LogSheet::cell(rows[0], column), " in ", sheet_.name_of(column),
                 " may count from some date. Set ", key_,
                 ".time_unit to unix, unix_ms or excel, or to the unit of an elapsed time."));
    const auto is_like_a_clock = [&](const Record& row) {
      const std::string& cell = LogSheet::cell(row, column);
      return cell.size() == 4 && cell.find_first_not_of("0123456789") == std::string::npos;
    };
    if (is_bare && LogSheet::cell(rows[0], column).rfind('0', 0) == 0 &&
        std::all_of(rows.begin(), rows.end(), is_like_a_clock))
      sheet_.fail(rows[0].line, concat("the time ", LogSheet::cell(rows[0], column),
                                       " may be a time of day. Write it with a colon, or set ",
                                       key_, ".time_unit."));
    LogColumn elapsed(sheet_, column, "s", sheet_.format.time_unit, "time_unit");
    for (const Record& row : rows)
      times_.seconds.push_back(without_rounding(elapsed.in_si(row)));
    times_.unit = elapsed.unit().empty() ? "s" : elapsed.unit();
  }

  std::string stamp_text(const Record& row) const {
    if (columns_.number)
      return with_date_marks(LogSheet::cell(row, *columns_.number));
    std::string text;
    for (const std::size_t column : columns_.date_parts)
      text += (text.empty() ? "" : "-") + LogSheet::cell(row, column);
    if (columns_.date_parts.size() == 2)
      text += "-1";
    for (const std::size_t column : columns_.stamp)
      text.append(text.empty() ? "" : " ").append(LogSheet::cell(row, column));
    return text;
  }

  /// For rows that state none: from the case, a title, or a line above the header.
  std::optional<TimeZone> common_zone() {
    if (const std::string& given = sheet_.format.zone; !given.empty()) {
      if (!TimeZone::in(given))
        sheet_.fail(0, concat(key_, ".zone: '", given,
                              "' is unknown. Write it like +02:00 or Europe/Berlin."));
      return TimeZone::in(given);
    }
    for (std::size_t column = 0; column < sheet_.titles.size(); ++column) {
      const bool is_time = std::count(columns_.all.begin(), columns_.all.end(), column) > 0;
      if (is_time && title(column).zone())
        return title(column).zone();
      if (is_time ? title(column).may_name_a_zone()
                  : title(column).has_word({"zone", "timezone", "tz", "utc", "gmt"}))
        times_.unknown_zone = title(column).text();
    }
    for (const Record& record : sheet_.preamble) {
      const LogTitle line(join(record.cells, " "));
      if (!line.has_word({"zone", "timezone", "tz", "utc", "gmt", "times"}))
        continue;
      if (line.zone() && line.has_word({"zone", "timezone", "times"}) && !line.has_word({"offset"}))
        return line.zone();
      times_.unknown_zone = line.text();
    }
    return std::nullopt;
  }

  std::vector<Timestamp> stamps_of_rows() {
    const std::optional<TimeZone> zone = common_zone();
    bool is_in_minutes = sheet_.format.time_unit == "min";
    for (const std::size_t column : columns_.all)
      is_in_minutes |= title(column).is_minutes_and_seconds();
    std::vector<Timestamp> stamps;
    for (const Record& row : sheet_.rows) {
      const std::string text = stamp_text(row);
      auto stamp = Timestamp::in(text);
      if (stamp && !stamp->zone)
        stamp->zone = zone;
      const auto is_like_first = [&](const Timestamp& other) {
        return other.has_date == stamps[0].has_date &&
               other.zone.has_value() == stamps[0].zone.has_value();
      };
      if (!stamp || (!stamps.empty() && !is_like_first(*stamp)))
        sheet_.fail(row.line, concat("the time '", text.substr(0, 80), "' is ",
                                     stamp ? "written unlike the first."
                                           : "not understood. Write it like 2025-05-12 09:00."));
      if (is_in_minutes && stamp->is_two_fields && !stamp->has_date)
        stamp->clock /= 60;
      for (std::size_t i = 0; i < columns_.clock_parts.size(); ++i) {
        const std::string& cell = LogSheet::cell(row, columns_.clock_parts[i]);
        const double count = parse_number(cell).value_or(-1);
        if (count < 0 || count > (i == 0 ? 24 : 60))
          sheet_.fail(row.line, concat("'", cell.substr(0, 80), "' in ",
                                       sheet_.name_of(columns_.clock_parts[i]),
                                       " is no time of day. Set ", key_, ".time_column."));
        stamp->clock += count * std::pow(60, 2 - i);
      }
      stamps.push_back(std::move(*stamp));
    }
    return stamps;
  }

  std::vector<DateOrder> possible_orders(const std::vector<Timestamp>& stamps) const {
    DateOrder stated = sheet_.format.date_order;
    for (const std::size_t column : columns_.all)
      stated = stated != DateOrder::unknown ? stated : title(column).date_order();
    if (!columns_.date_parts.empty())
      stated = DateOrder::year_first;
    if (stated != DateOrder::unknown ||
        std::all_of(stamps.begin(), stamps.end(), [](const Timestamp& stamp) {
          return !stamp.has_date || stamp.order != DateOrder::unknown;
        }))
      return {stated};
    // Dates with slashes put a year of two digits last, unless the log says otherwise.
    if (stamps[0].has_short_year && stamp_text(sheet_.rows[0]).find('/') == std::string::npos)
      return {DateOrder::day_first, DateOrder::month_first, DateOrder::year_first};
    return {DateOrder::day_first, DateOrder::month_first};
  }

  static bool is_in_order(const std::vector<double>& seconds) {
    return std::is_sorted(seconds.begin(), seconds.end()) ||
           std::is_sorted(seconds.rbegin(), seconds.rend());
  }

  void read_stamps() {
    std::vector<Timestamp> stamps = stamps_of_rows();
    const std::vector<DateOrder> orders = possible_orders(stamps);
    std::vector<std::vector<double>> readings;
    std::size_t furthest = 0;
    for (const DateOrder order : orders) {
      std::vector<double> seconds;
      for (Timestamp stamp : stamps) {
        if (orders.size() == 1 && order == DateOrder::year_first && stamp.has_short_year)
          stamp.order = order;
        const auto local = stamp.local_seconds(order);
        if (!local)
          break;
        seconds.push_back(stamp.zone ? stamp.zone->to_utc(*local) : *local);
      }
      furthest = std::max(furthest, seconds.size());
      if (seconds.size() == stamps.size())
        readings.push_back(std::move(seconds));
    }
    if (readings.empty())
      sheet_.fail(sheet_.rows[furthest].line,
                  concat("there is no such date as '", stamp_text(sheet_.rows[furthest]), "'."));
    if (std::any_of(readings.begin(), readings.end(), is_in_order))
      readings.erase(std::remove_if(readings.begin(), readings.end(), std::not_fn(is_in_order)),
                     readings.end());
    for (const std::vector<double>& other : readings) {
      if (other == readings[0])
        continue;
      times_.doubt =
          concat("dates such as '", stamp_text(sheet_.rows[0]), "' have several readings. Set ",
                 key_, ".date_order to day_first, month_first or year_first.");
      const double shift = other[0] - readings[0][0];
      if (!std::equal(other.begin(), other.end(), readings[0].begin(),
                      [&](double a, double b) { return std::abs(a - b - shift) < 1; }))
        sheet_.fail(sheet_.rows[0].line, times_.doubt);
    }
    times_.seconds = std::move(readings[0]);
    const bool is_duration = times_.seconds[0] == 0 ||
                             title(columns_.all[0]).has_word({"elapsed", "since", "duration"}) ||
                             title(columns_.all[0]).is_minutes_and_seconds();
    times_.kind = stamps[0].has_date ? Kind::dated : is_duration ? Kind::elapsed : Kind::clock;
    times_.is_zoned = stamps[0].has_date && stamps[0].zone;
    if (std::all_of(stamps.begin(), stamps.end(),
                    [&](const Timestamp& stamp) { return stamp.zone == stamps[0].zone; }))
      times_.only_zone = stamps[0].zone;
  }

  void put_in_order() {
    std::vector<double>& seconds = times_.seconds;
    if (times_.kind == Kind::dated && seconds.back() < seconds[0] && is_in_order(seconds)) {
      std::reverse(seconds.begin(), seconds.end());
      std::reverse(sheet_.rows.begin(), sheet_.rows.end());
    }
    constexpr double day = 86400, longest_over_midnight = day / 4;
    double days = 0;
    for (std::size_t i = 1; i < seconds.size() && times_.kind == Kind::clock; ++i) {
      const double step = seconds[i] + days - seconds[i - 1];
      days += step < longest_over_midnight - day ? day : 0;
      seconds[i] += days;
    }
    for (std::size_t i = 1; i < seconds.size(); ++i)
      if (seconds[i] < seconds[i - 1])
        sheet_.fail(sheet_.rows[i].line, concat("the times are out of order: this row lies ",
                                                seconds[i - 1] - seconds[i], " s before the last.",
                                                times_.kind == Kind::elapsed ? ""
                                                : times_.kind == Kind::clock
                                                    ? " The log may need dates, or AM and PM."
                                                    : " Where clocks go back, times need zones."));
  }

  /// Two columns that disagree may hide a change of the clocks, or a counter that was reset.
  void check_agreement(std::size_t column) {
    LogColumn other(sheet_, column, "s", "", "time_unit");
    const double unit = scale_of(title(column).unit("s").symbols, "s").value_or(UnitScale()).factor;
    const double start = other.in_si(sheet_.rows[0]);
    for (std::size_t i = 1; i < sheet_.rows.size(); ++i) {
      const std::string& cell = LogSheet::cell(sheet_.rows[i], column);
      const auto mark = cell.find_last_of(".,");
      const auto n_decimals =
          static_cast<double>(mark == std::string::npos ? 0 : cell.size() - mark - 1);
      const double span = times_.seconds[i] - times_.seconds[0];
      const double slack = 60 + unit * std::min(0.5, std::pow(10, -n_decimals));
      if (std::abs(other.in_si(sheet_.rows[i]) - start - span) > slack)
        sheet_.fail(sheet_.rows[i].line,
                    concat(sheet_.name_of(columns_.all[0]), " and ", sheet_.name_of(column),
                           " disagree on the time. Set ", key_, ".time_column."));
    }
    times_.columns.push_back(column);
  }

  LogSheet& sheet_;
  std::string key_;
  TimeColumns columns_;
  LogTimes times_;
};

} // namespace

LogTimes read_log_times(LogSheet& sheet) {
  return LogTimeReader(sheet).read();
}

} // namespace fissura::detail
