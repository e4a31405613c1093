#include "log_sheet.h"

#include "../input_file.h"
#include "numerals.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <regex>

namespace fissura::detail {
namespace {

constexpr std::size_t most_preamble_rows = 300, most_rows_under_header = 4, most_log_columns = 2000;

bool is_reading(const std::string& cell) {
  return Numeral::in(cell) || Timestamp::in(cell);
}

/// Up to two, which make a row of data.
int count_readings(const Record& record) {
  int n = 0;
  for (std::size_t i = 0; i < record.cells.size() && n < 2; ++i)
    n += is_reading(record.cells[i]) ? 1 : 0;
  return n;
}

/// The widths and types under the header of a USGS file: "5s 20d 14n".
bool is_rdb_layout(const Record& record) {
  static const std::regex layout("[0-9]{1,3}[sdn]");
  return record.cells.size() > 2 &&
         std::all_of(record.cells.begin(), record.cells.end(), [](const std::string& cell) {
           return cell.size() <= 4 && std::regex_match(cell, layout);
         });
}

bool is_log_row(const Record& record) {
  return !record.is_comment && count_readings(record) == 2 && !is_rdb_layout(record);
}

bool names_a_time_column(const Record& record) {
  return record.cells.size() >= 2 && record.cells.size() <= most_log_columns &&
         count_readings(record) < 2 &&
         std::none_of(record.cells.begin(), record.cells.end(), Timestamp::in) &&
         std::any_of(record.cells.begin(), record.cells.end(), [](const std::string& cell) {
           const LogTitle title(cell);
           return title.names_time() && cell.back() != ':';
         });
}

/// Whether it splits a header, and the row under it alike, though that row's time is not
/// understood.
bool splits_a_header(std::string_view text, char separator) {
  RecordReader reader(text, separator);
  Record above, record;
  for (std::size_t seen = 0; seen < most_preamble_rows && reader.read(record);
       ++seen, above = record)
    if (record.cells.size() == above.cells.size() && count_readings(record) > 0 &&
        !above.is_comment && names_a_time_column(above))
      return true;
  return false;
}

/// The first that splits most rows into readings. Commas and spaces occur within cells too.
char log_separator(std::string_view text) {
  constexpr std::string_view separators = ";\t|, ";
  std::vector<std::size_t> n_rows;
  for (const char separator : separators) {
    RecordReader reader(text, separator);
    std::size_t& n = n_rows.emplace_back();
    Record record;
    for (std::size_t seen = 0; seen < 2 * most_preamble_rows && reader.read(record); ++seen) {
      const auto joins_numbers = [](const std::string& cell) { // as the "5 2" of "0,5 2,5"
        return cell.find(' ') != std::string::npos &&
               cell.find_first_not_of("0123456789 +-") == std::string::npos && !is_reading(cell);
      };
      if (is_log_row(record) &&
          std::none_of(record.cells.begin(), record.cells.end(), joins_numbers))
        ++n;
    }
  }
  // Spaces find readings in the sentences of a preamble too, so they must stand alone.
  const std::size_t most = *std::max_element(n_rows.begin(), n_rows.end() - 1);
  for (std::size_t i = 0; i + 1 < separators.size(); ++i)
    if (2 * n_rows[i] > most && (n_rows[i] > 1 || n_rows[i] >= n_rows.back()))
      return separators[i];
  for (const char separator : separators.substr(0, separators.size() - 1))
    if (splits_a_header(text, separator))
      return separator;
  return n_rows.back() > 0 ? ' ' : ',';
}

std::string without_outer_brackets(std::string cell) {
  if (cell.size() >= 2 && cell.find_first_of("([{") == 0)
    cell = std::string(trim(cell.substr(1, cell.size() - 2)));
  return cell.find_first_not_of("-=_") == std::string::npos ? "" : cell;
}

std::size_t count_units(const Record& record) {
  return std::count_if(record.cells.begin(), record.cells.end(), [](const std::string& cell) {
    const std::string inner = without_outer_brackets(cell);
    return spelled_unit(inner, "") || spelled_unit(inner, "K");
  });
}

bool is_row_of_units(const Record& record) {
  return count_units(record) > 0;
}

/// Unlike a header, of whose titles one may be "Seconds". Campbell's "Min" is a minimum.
bool is_mostly_units(const Record& record) {
  const auto n_empty =
      static_cast<std::size_t>(std::count(record.cells.begin(), record.cells.end(), ""));
  return 2 * count_units(record) >= record.cells.size() - n_empty ||
         (record.cells[0].empty() && is_row_of_units(record));
}

/// It has a time or a value, but not both.
bool is_partial_row(const Record& record) {
  return !record.is_comment && count_readings(record) == 1 && !is_row_of_units(record) &&
         !names_a_time_column(record);
}

/// The header that names a time, above the rows of units and the partial rows before this `row`.
std::optional<std::size_t> header_above(const std::vector<Record>& records, std::size_t row) {
  while (row > 0 && is_partial_row(records[row - 1]))
    --row;
  std::optional<std::size_t> header;
  for (std::size_t k = row;
       k-- > 0 && row - k <= most_rows_under_header && !is_log_row(records[k]);)
    if (names_a_time_column(records[k]) &&
        (!header || (!records[k].is_comment && records[*header].is_comment) ||
         is_mostly_units(records[*header])))
      header = k;
  return header;
}

/// Between two stray quotes, whole rows would pass for one cell.
bool swallows_rows(const Record& record, char separator) {
  return std::any_of(record.cells.begin(), record.cells.end(), [&](const std::string& cell) {
    const auto end = cell.find('\n');
    Record inner;
    return end != std::string::npos &&
           RecordReader(std::string_view(cell).substr(end), separator).read(inner) &&
           is_log_row(inner);
  });
}

/// Between spaces, a date, its time and their AM or zone may stand under one title.
void join_stamps(Record& record, std::size_t n_columns) {
  auto& cells = record.cells;
  for (std::size_t i = 0; i + 1 < cells.size() && cells.size() > n_columns;)
    if (const std::string both = cells[i] + " " + cells[i + 1];
        !Numeral::in(cells[i + 1]) && Timestamp::in(cells[i]) && Timestamp::in(both)) {
      cells[i] = both;
      cells.erase(cells.begin() + static_cast<long>(i) + 1);
    } else {
      ++i;
    }
}

/// Titles of several words, in columns that spaces align, are told apart by two spaces.
void split_aligned(Record& record, std::string_view text, std::size_t n_columns) {
  std::vector<std::string> cells;
  for (const std::string& cell : record.cells)
    if (cell.find_first_of("([") == 0 && !cells.empty() && record.cells.size() > n_columns)
      cells.back() += " " + cell;
    else
      cells.push_back(cell);
  record.cells = cells;
  if (cells.size() <= n_columns)
    return;
  for (int line = 1; line < record.line; ++line)
    text.remove_prefix(std::min(text.size(), text.find('\n') + 1));
  const std::string line(trim(text.substr(0, std::min<std::size_t>(text.find('\n'), 2000))));
  static const std::regex gap("[ \t]{2,}|\t");
  cells.assign(std::sregex_token_iterator(line.begin(), line.end(), gap, -1), {});
  if (cells.size() >= 2)
    record.cells = cells;
}

} // namespace

LogSheet::LogSheet(const std::string& text, std::string name, LogFormat given)
    : file_name(std::move(name)), format(std::move(given)) {
  std::string plain = in_plain_characters(text);
  plain.erase(plain.find_last_not_of("\x1a\r\n") + 1); // DOS's mark of the end
  if (plain.find('\0') != std::string::npos || plain.rfind("PK\3\4", 0) == 0)
    fail(0, "this is a workbook or another binary file. Save the log as CSV.");
  separator = log_separator(plain);
  std::vector<Record> records;
  RecordReader reader(plain, separator);
  for (Record record; reader.read(record); records.push_back(std::move(record)))
    if (record.has_open_quote || swallows_rows(record, separator))
      fail(record.line, "a quote opens here and is not closed.");
  for (std::size_t i = read_head(records, plain); i < records.size(); ++i)
    add_row(std::move(records[i]));
}

/// Returns the first row of data: the first under a header that names a time, or else the first.
std::size_t LogSheet::read_head(std::vector<Record>& records, std::string_view text) {
  std::optional<std::size_t> first, header;
  std::size_t n_above = 0; // rows without text, which no header below them may disown
  for (std::size_t i = 0; i < records.size() && !header && n_above < 2; ++i) {
    if (!is_log_row(records[i]))
      continue;
    if (first && i >= most_preamble_rows)
      break;
    first = first.value_or(i);
    if ((header = header_above(records, i)))
      first = i;
    n_above += std::all_of(records[i].cells.begin(), records[i].cells.end(), is_reading) ? 1 : 0;
  }
  if (!first) {
    const auto last = std::find_if(records.rbegin(), records.rend(),
                                   [](const Record& record) { return !record.is_comment; });
    fail(last != records.rend() ? last->line : 0,
         concat("no row has a time and a number that are understood",
                last != records.rend() ? ", such as '" + join(last->cells).substr(0, 80) + "'" : "",
                ". Write times like 90, 1:30:00 or 2025-05-12 09:00."));
  }
  const Record& full_row = records[*first];
  // Without a header, a lone number above the rows may be their count.
  while (*first > (header ? *header + 1 : 0) && is_partial_row(records[*first - 1]) &&
         (header || (records[*first - 1].cells.size() > 1 &&
                     is_reading(records[*first - 1].cells[0]) && separator != ' ')))
    --*first;
  // Its names may be unknown.
  for (std::size_t k = *first; k-- > 0 && *first - k <= 2;)
    if (records[k].cells.size() == full_row.cells.size() && !records[k].is_comment &&
        (!header || (*header == k + 1 && is_mostly_units(records[*header]))))
      header = k;
  preamble.assign(records.begin(), records.begin() + static_cast<long>(header.value_or(*first)));
  if (header) {
    const Record* units = nullptr;
    for (std::size_t k = *first; k-- > *header;) {
      if (separator == ' ')
        split_aligned(records[k], text, full_row.cells.size());
      if (k > *header && !is_rdb_layout(records[k]) &&
          (is_row_of_units(records[k]) ||
           (!records[k].is_comment && (units == nullptr || !is_row_of_units(*units)))))
        units = &records[k];
    }
    adopt_header(records[*header], units, full_row);
  } else {
    titles = std::vector<LogTitle>(format.columns.begin(), format.columns.end());
  }
  return *first;
}

void LogSheet::adopt_header(const Record& header, const Record* units, const Record& first_row) {
  header_line = header.line;
  header_cells_ = header.cells;
  if (header.cells.size() > most_log_columns)
    fail(header_line, concat("there are more columns than the limit of ", most_log_columns, "."));
  // The rows' numbers have no title in R, and one that looks like a comment, "#", elsewhere.
  if (header.cells.size() + 1 == first_row.cells.size() && first_row.cells[0] == "1" &&
      (header.is_comment || separator != ','))
    header_cells_.insert(header_cells_.begin(), "");
  if (units != nullptr && separator == ' ' && units->cells.size() != header_cells_.size() &&
      format.columns.empty())
    fail(units->line, "this row of units does not have one for each column. Write - for none.");
  const auto& names = format.columns.empty() ? header_cells_ : format.columns;
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::string under = units != nullptr ? without_outer_brackets(cell(*units, i)) : "";
    if (!format.columns.empty() && !LogTitle(names[i]).any_unit().empty())
      under.clear();
    else if (!format.columns.empty() && under.empty() && i < header_cells_.size())
      under = LogTitle(header_cells_[i]).any_unit();
    titles.emplace_back(names[i], under);
  }
}

void LogSheet::add_row(Record record) {
  if (separator == ' ')
    join_stamps(record, titles.empty() ? 2 : titles.size());
  if (!rows.empty() && !record.is_comment && !is_log_row(record) && names_a_time_column(record) &&
      record.cells != header_cells_ && count_readings(record) == 0)
    fail(record.line, "a header stands among the rows. Keep one table in the file, with its "
                      "header on top.");
  // Text that starts with a digit is a row that is not understood, and is refused as that.
  if (record.is_comment ||
      (count_readings(record) == 0 && record.cells[0].find_first_of("0123456789") != 0))
    return other_lines.push_back(record.line);
  const std::size_t expected = !titles.empty() ? titles.size()
                               : rows.empty()  ? record.cells.size()
                                               : rows[0].cells.size();
  const auto& cells = record.cells;
  const bool ends_in_remarks =
      !titles.empty() && titles.back().has_word({"remarks", "comments", "notes", "comment"});
  const bool has_more =
      !(ends_in_remarks && separator == ' ') && cells.size() > expected &&
      std::any_of(cells.begin() + static_cast<long>(expected), cells.end(), is_reading);
  if (is_log_row(record) &&
      (has_more || (separator == ' ' && cells.size() + (ends_in_remarks ? 1 : 0) < expected &&
                    (rows.empty() || cells.size() != rows[0].cells.size()))))
    fail(record.line,
         concat("this row has ", cells.size(), " cells for ", expected,
                " columns. With decimal commas, separate the cells by semicolons; else name all "
                "columns in ",
                format.key, ".columns."));
  rows.push_back(std::move(record));
}

const std::string& LogSheet::cell(const Record& row, std::size_t column) {
  static const std::string none;
  return column < row.cells.size() ? row.cells[column] : none;
}

std::string LogSheet::name_of(std::size_t column) const {
  return concat("column ", column + 1,
                column < titles.size() ? " ('" + titles[column].text() + "')" : "");
}

std::size_t LogSheet::column_named(const std::string& name, const char* option) const {
  if (titles.empty())
    fail(0, concat("there is no header, so no column '", name, "'. Name the columns in ",
                   format.key, ".columns."));
  std::vector<std::string> all;
  std::vector<std::size_t> same, alike;
  const std::string plain = in_plain_characters(name);
  for (const LogTitle& title : titles) {
    if (title.text() == plain || title.is_named(plain))
      (title.text() == plain ? same : alike).push_back(all.size());
    all.push_back(title.text());
  }
  const auto& matches = same.empty() ? alike : same;
  if (matches.size() != 1)
    fail(header_line, concat(matches.empty() ? "no column is" : "several columns are", " named '",
                             name, "'.", suggestion(name, all), " Set ", format.key, ".", option,
                             " to one of: ", join(all), "."));
  return matches[0];
}

void LogSheet::fail(int line, const std::string& message) const {
  throw InputError(concat(file_name, line > 0 ? concat(":", line) : "", ": ", message));
}

} // namespace fissura::detail
