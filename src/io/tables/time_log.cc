#include "time_log.h"

#include "../units.h"
#include "table.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <set>

namespace fissura::detail {
namespace {

bool names_a_time(const std::string& name) {
  static const std::set<std::string> words{
      "time", "t",     "elapsed", "elapsedtime", "date",    "datetime", "timestamp",
      "zeit", "datum", "uhrzeit", "seconds",     "minutes", "hours",    "days"};
  return words.count(name) != 0;
}

std::string plain_name(const std::string& title) {
  return Column(title, [](const std::string&) { return false; }).name;
}

class LogReader {
public:
  LogReader(std::string text, const std::string& file_name, const LogFormat& format,
            const std::string& key)
      : format_(format), key_(key), stamps_(take_timestamps(text)),
        table_(text, file_name,
               {[&](const std::string& name) {
                  return names_a_time(name) || name == plain_name(format.column) ||
                         name == plain_name(format.time_column) || name == "rate" ||
                         name == "pressure";
                },
                key,
                format.columns,
                format.decimal,
                {}}) {
    // Between spaces, a date and its time are two columns of the header, but one of a row.
    auto& columns = table_.columns;
    if (table_.separator == ' ' &&
        columns.size() > std::max<std::size_t>(2, table_.rows[0].cells.size()) &&
        columns[0].name == "date" && columns[1].name == "time")
      columns.erase(columns.begin() + 1);
  }

  std::vector<TimeTable::Row> read(const std::string& unit) {
    find_time_columns();
    const std::size_t column = value_column();
    const std::vector<double> times = stamp_at(table_.rows[0], time_columns_[0]) != nullptr
                                          ? times_from_stamps()
                                          : elapsed_times();
    std::vector<TimeTable::Row> rows;
    for (std::size_t i = 0; i < times.size(); ++i) {
      const Record& row = table_.rows[i];
      if (i > 0 && times[i] < times[i - 1])
        table_.fail(row.line, concat("the times are out of order: this row lies ",
                                     times[i - 1] - times[i], " s before the last."));
      rows.emplace_back(times[i], in_si(row, column, format_.unit, unit));
    }
    return rows;
  }

private:
  const Timestamp* stamp_at(const Record& row, std::size_t column) const {
    const auto numeral = column < row.cells.size() ? Numeral::in(row.cells[column]) : std::nullopt;
    const double number =
        numeral && numeral->unit == timestamp_unit ? numeral->value('.').value_or(-1) : -1;
    return number >= 0 && number < static_cast<double>(stamps_.size())
               ? &stamps_[static_cast<std::size_t>(number)]
               : nullptr;
  }

  /// What a title such as "Rate l/s" or "rate_l_min" has after the `name`, if that is a unit.
  static std::optional<std::string> unit_after(const std::string& title, const std::string& name) {
    for (std::size_t cut = title.find_first_of("_ ,/"); cut != std::string::npos;
         cut = title.find_first_of("_ ,/", cut + 1))
      if (name.empty() || plain_name(title.substr(0, cut)) == name) {
        std::string rest(trim(std::string_view(title).substr(cut + 1)));
        if (const auto per = rest.find("_per_"); per != std::string::npos)
          rest.replace(per, 5, "/");
        std::replace(rest.begin(), rest.end(), '_', '/');
        if (auto symbol = unit_symbol(rest))
          return symbol;
      }
    return std::nullopt;
  }

  std::size_t column_named(const std::string& given, const char* option) const {
    std::vector<std::string> titles;
    std::vector<std::size_t> matches;
    for (const Column& column : table_.columns) {
      if (column.title == given)
        return titles.size();
      if (column.name == plain_name(given) || unit_after(column.title, plain_name(given)))
        matches.push_back(titles.size());
      titles.push_back(column.title);
    }
    if (matches.size() != 1)
      table_.fail(table_.header_line,
                  titles.empty()
                      ? concat("there is no header, so no column '", given,
                               "'. Name the columns in ", key_, ".columns.")
                      : concat(matches.empty() ? "no column is" : "several columns are", " named '",
                               given, "'.", suggestion(given, titles), " Set ", key_, ".", option,
                               " to one of: ", join(titles), "."));
    return matches[0];
  }

  void find_time_columns() {
    const Record& first = table_.rows[0];
    if (!format_.time_column.empty()) {
      time_columns_ = {column_named(format_.time_column, "time_column")};
      return;
    }
    for (std::size_t i = 0; i < first.cells.size() && time_columns_.empty(); ++i)
      if (const Timestamp* stamp = stamp_at(first, i)) {
        time_columns_ = {i};
        if (const Timestamp* next = stamp_at(first, i + 1);
            !stamp->has_clock && next != nullptr && !next->has_date)
          time_columns_.push_back(i + 1);
      }
    for (std::size_t i = 0; i < table_.columns.size() && time_columns_.empty(); ++i)
      if (names_a_time(table_.columns[i].name))
        time_columns_ = {i};
    if (time_columns_.empty())
      time_columns_ = {0};
  }

  std::size_t value_column() const {
    if (!format_.column.empty())
      return column_named(format_.column, "column");
    std::vector<std::size_t> others;
    for (std::size_t i = 0; i < std::max(table_.columns.size(), table_.rows[0].cells.size()); ++i)
      if (std::count(time_columns_.begin(), time_columns_.end(), i) == 0)
        others.push_back(i);
    if (others.size() != 1)
      table_.fail(table_.header_line,
                  concat("there are ", others.size(), " columns besides the time. Name one in ",
                         key_, ".column."));
    return others[0];
  }

  double in_si(const Record& row, std::size_t column, const std::string& given,
               const std::string& kind) const {
    auto [value, unit] = table_.number(row, column);
    if (unit == timestamp_unit)
      table_.fail(row.line, concat("column ", column + 1,
                                   " has a date or a time of day in place of a number."));
    if (unit.empty() && column < table_.columns.size()) {
      const std::string& title = table_.columns[column].title;
      unit = unit_after(title, "").value_or(
          kind == "s" && title.size() > 1 ? unit_symbol(title).value_or("") : "");
    }
    if (unit.empty())
      unit = given;
    else if (!given.empty() && unit_symbol(unit) &&
             table_.size_of(unit, kind, row.line) != table_.size_of(given, kind, row.line))
      table_.fail(row.line, concat("the unit is '", unit, "' here, but '", given, "' in ", key_,
                                   ". Keep one."));
    if (!given.empty())
      unit = given;
    if (unit.empty())
      return value;
    const double one = table_.size_of(unit, kind, row.line);
    return kind == "K" ? value + (one - 1)
                       : value * one; // a temperature's units differ by their zero
  }

  std::vector<double> elapsed_times() const {
    if (!format_.start.empty())
      table_.fail(0, concat("it has elapsed times, so ", key_, ".start does not apply."));
    std::vector<double> times;
    times.reserve(table_.rows.size());
    for (const Record& row : table_.rows)
      times.push_back(without_rounding(in_si(row, time_columns_[0], format_.time_unit, "s")));
    return times;
  }

  /// Nothing if a date does not exist in this order; `bad_row` then has it.
  std::optional<std::vector<double>> times_in(Timestamp::Order order,
                                              const Record*& bad_row) const {
    std::vector<double> times;
    for (const Record& row : table_.rows) {
      double sum = 0;
      for (const std::size_t column : time_columns_) {
        const Timestamp *stamp = stamp_at(row, column), *first = stamp_at(table_.rows[0], column);
        const auto seconds = stamp != nullptr && stamp->has_date == first->has_date
                                 ? stamp->seconds(order)
                                 : std::nullopt;
        if (!seconds) {
          bad_row = bad_row == nullptr ? &row : std::max(bad_row, &row);
          return std::nullopt;
        }
        sum += *seconds;
      }
      times.push_back(sum);
    }
    double start = times[0];
    if (!format_.start.empty()) {
      std::string text = format_.start;
      const std::vector<Timestamp> given = take_timestamps(text);
      if (given.size() != 1 ||
          given[0].has_date != stamp_at(table_.rows[0], time_columns_[0])->has_date)
        table_.fail(0, concat(key_, ".start must be written like the log's times."));
      if (!given[0].seconds(order))
        return std::nullopt;
      start = *given[0].seconds(order);
    }
    for (double& time : times)
      time = std::round(1e6 * (time - start)) / 1e6;
    return times;
  }

  std::vector<double> times_from_stamps() const {
    using Order = Timestamp::Order;
    const Record* bad_row = nullptr;
    const auto day_first = format_.date_order != Order::month_first
                               ? times_in(Order::day_first, bad_row)
                               : std::nullopt;
    const auto month_first = format_.date_order != Order::day_first
                                 ? times_in(Order::month_first, bad_row)
                                 : std::nullopt;
    if (!day_first && !month_first)
      table_.fail(bad_row != nullptr ? bad_row->line : 0,
                  "there is no such date, or it is written unlike the first.");
    if (day_first && month_first && *day_first != *month_first)
      table_.fail(table_.rows[0].line,
                  concat("in dates such as '", stamp_at(table_.rows[0], time_columns_[0])->text,
                         "' the day or the month may come first. Set ", key_,
                         ".date_order to day_first or month_first."));
    return day_first ? *day_first : *month_first;
  }

  const LogFormat& format_;
  std::string key_;
  std::vector<Timestamp> stamps_;
  Table table_;
  std::vector<std::size_t> time_columns_; ///< One, or a date and a time of day.
};

} // namespace

std::vector<TimeTable::Row> read_time_log(std::string text, const std::string& file_name,
                                          const LogFormat& format, const std::string& unit,
                                          const std::string& key) {
  return LogReader(std::move(text), file_name, format, key).read(unit);
}

} // namespace fissura::detail
