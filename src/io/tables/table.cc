#include "table.h"

#include "../input_file.h"
#include "../units.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

namespace fissura::detail {
namespace {

constexpr std::size_t most_head_rows = 200, most_title_bytes = 200, most_table_notes = 10;

std::string letters_and_digits(std::string_view text) {
  std::string name;
  for (const unsigned char c : text)
    if (std::isalnum(c) != 0 || c >= 0x80)
      name += static_cast<char>(std::tolower(c));
  return name;
}

std::size_t count_numerals(const Record& record) {
  return std::count_if(record.cells.begin(), record.cells.end(), Numeral::in);
}

std::size_t count_filled(const Record& record) {
  return record.cells.size() - std::count(record.cells.begin(), record.cells.end(), "");
}

bool holds_data(const Record& record) {
  const std::size_t n = count_numerals(record);
  return n >= 4 || (n >= 2 && 2 * n >= count_filled(record));
}

/// The first that splits most of the first rows into numbers. Spaces come last, as labels and
/// thousands have them too.
char separator_of(std::string_view text) {
  constexpr std::string_view separators = ";\t|, ";
  std::vector<std::size_t> n_rows;
  bool splits_numbers = false; // as the commas of "1,5 2 8 3,5" would
  for (const char separator : separators) {
    RecordReader reader(text, separator);
    std::size_t n = 0;
    Record record;
    for (std::size_t seen = 0; seen < most_head_rows && reader.read(record);) {
      if (record.is_comment && !record.is_hash_glued)
        continue;
      ++seen;
      n += holds_data(record) ? 1 : 0;
      if (separator == ' ' && record.cells.size() > 2 &&
          count_numerals(record) == record.cells.size())
        splits_numbers |= std::all_of(record.cells.begin(), record.cells.end(), [](const auto& c) {
          return std::count(c.begin(), c.end(), ',') <= 1 && c.rfind("00", 0) != 0;
        });
    }
    n_rows.push_back(n);
  }
  if (splits_numbers && n_rows[4] >= n_rows[3])
    n_rows[3] = 0;
  const std::size_t most = *std::max_element(n_rows.begin(), n_rows.end());
  for (std::size_t i = 0; i < separators.size(); ++i)
    if (2 * n_rows[i] > most)
      return separators[i];
  return ',';
}

bool is_total(const Record& record) {
  static const std::set<std::string> words{
      "total", "totals",  "subtotal", "grandtotal", "sum", "summe",   "gesamt",  "somme",
      "mean",  "average", "median",   "min",        "max", "minimum", "maximum", "count"};
  const auto first = std::find_if(record.cells.begin(), record.cells.end(),
                                  [](const std::string& cell) { return !cell.empty(); });
  const std::string_view label = *first;
  const std::string word = letters_and_digits(label.substr(0, label.find(' ')));
  const std::string last = letters_and_digits(label.substr(label.rfind(' ') + 1));
  return words.count(letters_and_digits(label)) != 0 || word == "total" || word == "sum" ||
         last == "total";
}

std::string without_brackets(std::string_view text) {
  text = trim(text);
  if (text.size() >= 2 && text.find_first_of("([{") == 0)
    text = trim(text.substr(1, text.size() - 2));
  return text.find_first_not_of("-:1") == std::string_view::npos ? "" : std::string(text);
}

/// Of a comment such as "Each row has (x0, y0, x1, y1)." or "Columns: x0, y0, x1, y1".
std::vector<std::string> list_in_sentence(std::vector<std::string> cells, char separator) {
  std::string &first = cells.front(), &last = cells.back();
  const auto start = first.find_last_of(":([)]");
  if (start == std::string::npos || first[start] == ')' || first[start] == ']')
    return cells;
  if (first[start] != ':')
    last = last.substr(0, last.find_last_of(")]"));
  first = std::string(trim(std::string_view(first).substr(start + 1)));
  if (first.empty() && separator == ' ')
    cells.erase(cells.begin());
  return cells;
}

} // namespace

Column::Column(const std::string& as_written, const std::function<bool(const std::string&)>& knows)
    : title(as_written.substr(0, most_title_bytes)), name(letters_and_digits(title)) {
  const std::string_view text = trim(title);
  if (const auto bracket = text.find_last_of("([{");
      bracket != std::string_view::npos && text.find_last_of(")]}") + 1 == text.size()) {
    unit = without_brackets(text.substr(bracket));
    if (knows(name) && !unit_symbol(unit)) // as in "x (start)"
      unit.clear();
    else
      name = letters_and_digits(text.substr(0, bracket));
  } else if (const auto cut = text.find_last_of("_ /.-,\n");
             cut != std::string_view::npos && !knows(name) && unit_symbol(text.substr(cut + 1))) {
    std::string stem = letters_and_digits(text.substr(0, cut));
    if (!knows(stem) && stem.size() > 2 && stem.substr(stem.size() - 2) == "in")
      stem.resize(stem.size() - 2);
    if (knows(stem)) {
      name = stem;
      unit = text.substr(cut + 1);
    }
  }
}

Table::Table(const std::string& text, std::string file_name, TableKind kind)
    : file_name_(std::move(file_name)), kind_(std::move(kind)), decimal_(0, 0) {
  std::string plain = in_plain_characters(text);
  if (const auto end = plain.find_last_not_of("\x1a\r\n"); end != std::string::npos)
    plain.resize(end + 1); // DOS's mark of the end
  separator = separator_of(plain);
  std::vector<Record> records;
  RecordReader reader(plain, separator);
  for (Record record; reader.read(record);) {
    // Between two stray quotes, whole rows would pass for one cell.
    const bool swallows_rows =
        std::any_of(record.cells.begin(), record.cells.end(), [&](const std::string& cell) {
          const auto end = cell.find('\n');
          Record inner;
          return end != std::string::npos &&
                 RecordReader(std::string_view(cell).substr(end), separator).read(inner) &&
                 holds_data(inner);
        });
    if (record.has_open_quote || swallows_rows)
      fail(record.line, "a quote opens here and is not closed.");
    records.push_back(std::move(record));
  }

  const std::size_t first = read_head(records);
  settle_hashes(records, first);
  decimal_ = DecimalMark(kind_.decimal, separator);
  for (std::size_t i = first; i < records.size(); ++i) {
    Record& record = records[i];
    if (record.is_comment && !holds_data(record))
      continue;
    if (record.is_comment || is_aside(record) ||
        (i + 1 == records.size() && is_unlabelled_total(record))) {
      if (notes.size() < most_table_notes)
        notes.push_back(concat(place(record.line), ": passed over, as a ",
                               record.is_comment    ? "comment."
                               : holds_data(record) ? "total."
                                                    : "row of text."));
      continue;
    }
    for (const std::string& cell : record.cells)
      if (const auto numeral = Numeral::in(cell))
        decimal_.learn_from(*numeral);
    rows.push_back(std::move(record));
  }
  if (rows.empty())
    throw InputError(file_name_ + " has no row of numbers.");
}

bool Table::is_header(const Record& record) const {
  if (holds_data(record))
    return false;
  const std::size_t n_known =
      std::count_if(record.cells.begin(), record.cells.end(), [&](const std::string& cell) {
        return kind_.knows(Column(cell, kind_.knows).name);
      });
  // A sentence may have two such words.
  return n_known >= 2 && ((!record.is_comment && separator != ' ') || n_known >= 4 ||
                          2 * n_known > count_filled(record));
}

void Table::adopt_header(const Record& record) {
  header_line = record.line;
  header_cells_ = record.cells;
  for (const std::string& cell :
       record.is_comment ? list_in_sentence(record.cells, separator) : record.cells) {
    const bool is_unit = separator == ' ' && !columns.empty() && cell.find_first_of("([") == 0;
    if (is_unit)
      columns.back() = Column(columns.back().title + " " + cell, kind_.knows);
    else
      columns.emplace_back(cell, kind_.knows);
  }
}

bool Table::adopt_units(const Record& record) {
  const auto is_unit = [](const std::string& cell) {
    return unit_symbol(without_brackets(cell)).has_value();
  };
  const auto is_dash = [](const std::string& cell) { return without_brackets(cell).empty(); };
  if (holds_data(record) || (std::none_of(record.cells.begin(), record.cells.end(), is_unit) &&
                             !std::all_of(record.cells.begin(), record.cells.end(), is_dash)))
    return false;
  if (separator == ' ' && record.cells.size() != columns.size()) {
    if (record.is_comment)
      return false;
    fail(record.line, "this row of units does not have one for each column. Write - for none.");
  }
  for (std::size_t i = 0; i < std::min(columns.size(), record.cells.size()); ++i) {
    const std::string unit = without_brackets(record.cells[i]);
    if (columns[i].unit.empty())
      columns[i].unit = unit;
    else if (!unit.empty() && unit_symbol(unit) != unit_symbol(columns[i].unit))
      fail(record.line, concat("the column '", columns[i].title, "' has the unit '", unit,
                               "' here, and another in its title. Keep one."));
  }
  return true;
}

/// Returns the first record after the titles, the header and the units.
std::size_t Table::read_head(const std::vector<Record>& records) {
  const auto is_row = [&](const Record& record) {
    return (!record.is_comment || record.is_hash_glued) && holds_data(record);
  };
  // Above a header, a date or a count is no row.
  const auto ends_head = [&](const Record& record) {
    return is_row(record) && count_numerals(record) >= 3;
  };
  std::optional<std::size_t> header;
  for (std::size_t i = 0; i < std::min(records.size(), most_head_rows) && !ends_head(records[i]) &&
                          !(header && is_row(records[i]));
       ++i)
    if (is_header(records[i]) && (!header || records[*header].is_comment || !records[i].is_comment))
      header = i;

  std::size_t first = std::find_if(records.begin(), records.end(), is_row) - records.begin();
  if (!header && first < records.size())
    for (std::size_t i = first; i-- > 0 && first - i <= 2;) // its names are unknown
      if (!records[i].is_comment && count_filled(records[i]) >= 2 &&
          records[i].cells.size() == records[first].cells.size())
        header = i;
  titles.assign(records.begin(), records.begin() + static_cast<long>(header.value_or(first)));
  if (header) {
    adopt_header(records[*header]);
    first = *header + 1;
  }
  if (!kind_.columns.empty()) {
    const std::vector<Column> written = std::exchange(columns, {});
    for (const std::string& title : kind_.columns)
      if (Column& column = columns.emplace_back(title, kind_.knows);
          column.unit.empty() && columns.size() <= written.size())
        column.unit = written[columns.size() - 1].unit;
  }
  if (header && first < records.size() && adopt_units(records[first]))
    ++first;
  return first;
}

/// A row such as "#2,1,1,4,5" may be a comment, or have the id "#2".
void Table::settle_hashes(std::vector<Record>& records, std::size_t first) {
  std::vector<Record*> hashed;
  std::size_t n_plain = 0, n_numbered = 0;
  for (std::size_t i = first; i < records.size(); ++i)
    if (Record& record = records[i]; record.is_hash_glued && holds_data(record)) {
      hashed.push_back(&record);
    } else if (!record.is_comment && holds_data(record) && !is_total(record)) {
      ++n_plain;
      n_numbered += Numeral::in(record.cells[0]) ? 1 : 0;
    }
  for (Record* record : hashed) {
    if (!kind_.hash_starts_ids && Numeral::in(record->cells[0]) && n_numbered < n_plain)
      fail(record->line, concat("this row may be a comment, or have the id '#", record->cells[0],
                                "'. Set ", kind_.key, ".hash_starts_ids to true or false."));
    if (kind_.hash_starts_ids.value_or(n_plain == 0 && !columns.empty())) {
      record->is_comment = false;
      record->cells[0].insert(0, "#");
    }
  }
}

/// A total, a subtitle or a footer. A row that is merely broken stays, to be refused by its reader.
bool Table::is_aside(const Record& record) const {
  if (is_total(record))
    return true;
  if (count_numerals(record) >= 2)
    return false;
  if (is_header(record)) {
    if (record.cells != header_cells_)
      fail(record.line, "a header stands among the rows. Keep one table in the file, with its "
                        "header on top.");
    return true;
  }
  for (const char other : std::string_view(";\t|, "))
    if (Record inner; other != separator && RecordReader(record.cells[0], other).read(inner) &&
                      count_numerals(inner) >= 3)
      return false;
  return !Numeral::in(record.cells[0]) && (separator == ' ' || count_filled(record) <= 2);
}

/// Its first cell is empty, and each number is the sum of those above.
bool Table::is_unlabelled_total(const Record& record) const {
  if (rows.size() < 2 || !record.cells[0].empty() || rows.back().cells[0].empty())
    return false;
  const auto value = [&](const Record& row, std::size_t column) {
    const auto numeral = column < row.cells.size() ? Numeral::in(row.cells[column]) : std::nullopt;
    return numeral ? decimal_.value_of(*numeral).value_or(0) : 0;
  };
  std::vector<double> sums(record.cells.size());
  for (const Record& row : rows)
    for (std::size_t column = 0; column < std::min(sums.size(), row.cells.size()); ++column)
      sums[column] += value(row, column);
  for (std::size_t column = 0; column < sums.size(); ++column)
    if (!record.cells[column].empty() &&
        std::abs(sums[column] - value(record, column)) > 1e-3 * std::abs(sums[column]))
      return false;
  return true;
}

Table::Number Table::number(const Record& row, std::size_t column) const {
  const std::string cell = column < row.cells.size() ? row.cells[column] : "";
  const auto name = [&] {
    return concat("column ", column + 1,
                  column < columns.size() ? " ('" + columns[column].title + "')" : "");
  };
  const auto numeral = Numeral::in(cell);
  if (!numeral)
    fail(row.line, concat(name(), " should be a number, but is ",
                          cell.empty() ? "empty." : "'" + cell.substr(0, most_title_bytes) + "'."));
  const auto value = decimal_.value_of(*numeral);
  if (!value)
    fail(row.line, concat(name(), " has '", cell,
                          "', whose mark may stand for decimals or for thousands. Set ", kind_.key,
                          ".decimal to the table's decimal mark, point or comma."));
  return {*value,
          numeral->unit.empty() && column < columns.size() ? columns[column].unit : numeral->unit};
}

double Table::size_of(const std::string& unit, const std::string& expected, int line) const {
  try {
    if (const auto size = parse_quantity("1 " + unit_symbol(unit).value_or(unit), expected))
      return *size;
  } catch (const InputError& error) {
    fail(line, concat(error.what(), " ", kind_.key, ".columns can rename the columns."));
  }
  fail(line, concat("'", unit, "' is no unit. ", kind_.key, ".columns can rename the columns."));
}

std::string Table::place(int line) const {
  return line > 0 ? concat(file_name_, ":", line) : file_name_;
}

void Table::fail(int line, const std::string& message) const {
  throw InputError(place(line) + ": " + message);
}

} // namespace fissura::detail
