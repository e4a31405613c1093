#include "time_log.h"

#include "log_column.h"

#include <fissura/base/text.h>

#include <algorithm>
#include <set>

namespace fissura::detail {

/// The only column of numbers that may hold this kind of value.
std::size_t TimeLog::value_column(const std::string& kind) const {
  if (!sheet.format.column.empty())
    return sheet.column_named(sheet.format.column, "column");
  std::vector<std::size_t> all, possible;
  for (std::size_t column = 0; column < sheet.n_columns(); ++column) {
    const auto has_number = [&](const Record& row) {
      const std::string& cell = LogSheet::cell(row, column);
      return Numeral::in(cell) && !Timestamp::in(cell);
    };
    if (std::count(times.columns.begin(), times.columns.end(), column) > 0 ||
        std::none_of(sheet.rows.begin(), sheet.rows.end(), has_number))
      continue;
    all.push_back(column);
    if (const LogTitle* title = sheet.titles.empty() ? nullptr : &sheet.titles[column];
        title == nullptr || !title->unit(kind).symbols.empty() ||
        (title->any_unit().empty() && title->names(kind)))
      possible.push_back(column);
  }
  if (possible.empty() && all.size() == 1 && !sheet.titles[all[0]].names_row_number())
    return all[0];
  if (possible.size() == 1)
    return possible[0];
  std::vector<std::string> names;
  for (const std::size_t column : possible.empty() ? all : possible)
    names.push_back(sheet.name_of(column));
  sheet.fail(sheet.header_line,
             names.empty() ? "there is no column of numbers besides the time."
                           : concat("the values may be in ", join(names, " or in "),
                                    ". Name one in ", sheet.format.key, ".column",
                                    sheet.titles.empty() ? ", and all in .columns." : "."));
}

/// Some marks say so. In place of a rate, an empty cell or a word may also mean that the pump stood
/// still.
bool TimeLog::is_gap(const Record& row, std::size_t column, bool is_rate) const {
  static const std::set<std::string> plain{"NaN",  "NAN",  "nan",  "NA",     "N/A",
                                           "#N/A", "null", "NULL", "-999.25"};
  static const std::set<double> marks{-999.9, -999.99, -999,     -6999,  -7999,
                                      -9999,  -9999.9, -9999.99, -99999, -999999};
  const std::string& cell = LogSheet::cell(row, column);
  if (plain.count(cell) != 0 || cell.rfind("#N/", 0) == 0)
    return true;
  const auto numeral = cell.rfind('-', 0) == 0 ? Numeral::in(cell) : std::nullopt;
  const bool is_mark =
      numeral && numeral->unit.empty() && numeral->exponent.empty() &&
      marks.count(numeral->value('.').value_or(numeral->value(',').value_or(0))) > 0;
  if (!is_mark && cell.find_first_of("0123456789") != std::string::npos && cell[0] != '#')
    return false;
  if (!sheet.format.skips_gaps && (is_mark || is_rate))
    sheet.fail(row.line,
               concat(sheet.name_of(column), " has no reading here: it is ",
                      cell.empty() ? "empty" : "'" + cell.substr(0, 80) + "'",
                      ". To pass over such rows, set ", sheet.format.key, ".gaps: skip."));
  return true;
}

/// Historians list the readings of several gauges under each other.
void TimeLog::refuse_several_series() const {
  for (std::size_t column = 0; column < sheet.titles.size(); ++column)
    if (sheet.titles[column].has_word({"tag", "tagname", "field", "variable", "parameter", "sensor",
                                       "channel", "well", "station", "site"}) &&
        sheet.titles[column].any_unit().empty() &&
        !Numeral::in(LogSheet::cell(sheet.rows[0], column)) &&
        !sheet.titles[column].has_word(
            {"status", "state", "notes", "remarks", "comment", "running"}))
      for (const Record& row : sheet.rows)
        if (const std::string& first = LogSheet::cell(sheet.rows[0], column),
            &cell = LogSheet::cell(row, column);
            cell != first && !cell.empty() && !first.empty() && !Numeral::in(cell) &&
            !Timestamp::in(cell))
          sheet.fail(row.line, concat(sheet.name_of(column), " changes from '", first.substr(0, 80),
                                      "' to '", cell.substr(0, 80),
                                      "'. Keep one series in the file, or call that column - in ",
                                      sheet.format.key, ".columns."));
}

std::string TimeLog::describe_times() const {
  std::vector<std::string> names;
  names.reserve(times.columns.size());
  for (const std::size_t column : times.columns)
    names.push_back(sheet.name_of(column));
  std::string columns = join(names, " and ") + (times.unit.empty() ? "" : " in " + times.unit);
  if (times.kind != LogTimes::Kind::dated || !times.doubt.empty())
    return columns;
  return concat(columns, ", from ", date_text(times.seconds[0]), times.is_zoned ? " UTC" : "");
}

TimeLog::Reading TimeLog::read(const std::string& kind, const std::vector<double>& elapsed) const {
  const std::size_t column = value_column(kind);
  refuse_several_series();
  LogColumn values(sheet, column, kind, sheet.format.unit, "unit");
  const bool is_rate = kind.find("/s") != std::string::npos || kind.rfind('W', 0) == 0;
  Reading reading;
  auto& rows = reading.rows;
  double least = HUGE_VAL, most = -HUGE_VAL;
  for (std::size_t i = 0; i < sheet.rows.size(); ++i) {
    if (is_gap(sheet.rows[i], column, is_rate))
      continue;
    const double value = values.in_si(sheet.rows[i]);
    // Two rows of one time make a jump, and a third would have no effect.
    if (rows.size() >= 2 && rows.end()[-2].first == elapsed[i] && rows.back().second != value &&
        rows.back().second != rows.end()[-2].second)
      sheet.fail(
          sheet.rows[i].line,
          concat("this is the third value at one time. The times may lack their seconds, or ",
                 sheet.format.key, ".time_column may have to name another column."));
    rows.emplace_back(elapsed[i], value);
    least = std::min(least, value);
    most = std::max(most, value);
  }
  if (rows.empty())
    sheet.fail(sheet.header_line, sheet.name_of(column) + " has no reading.");

  const std::string si = kind.substr(0, kind.find(" or ")), unit = values.unit();
  const auto& others = sheet.other_lines;
  reading.note = concat(
      sheet.file_name, ", read for ", sheet.format.key, ": ", rows.size(),
      rows.size() == 1 ? " row" : " rows", " from t = ", rows[0].first, " to ", rows.back().first,
      " s, by ", describe_times(), "; ", sheet.name_of(column),
      unit.empty() ? ", without a unit" : " in " + unit, ", from ", least, " to ", most,
      si.empty() ? "" : " ", si, ".",
      is_rate && least >= 0 && !sheet.titles.empty() &&
              sheet.titles[column].has_word(
                  {"extraction", "abstraction", "withdrawal", "production", "discharge"})
          ? concat(" A well's positive rate injects; to turn the sign, set ", sheet.format.key,
                   ".unit: -1 ", unit.empty() ? si : unit, ".")
          : "",
      rows[0].first > 0 && rows[0].second != 0 ? " Its first value holds from t = 0 on." : "",
      rows.size() < sheet.rows.size()
          ? concat(" Rows without a reading: ", sheet.rows.size() - rows.size(), ".")
          : "",
      others.empty()
          ? ""
          : concat(" Lines of text or totals passed over: ", others.size(), ", from line ",
                   *std::min_element(others.begin(), others.end()), " on."));
  return reading;
}

} // namespace fissura::detail
