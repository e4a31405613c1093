#pragma once

#include "numerals.h"
#include "records.h"

#include <functional>

namespace fissura::detail {

/// What the reader of one kind of table knows beforehand.
struct TableKind {
  /// Whether it knows a column of this name, which has small letters and digits only.
  std::function<bool(const std::string&)> knows;
  std::string key;                  ///< Of the case file's section that holds the following.
  std::vector<std::string> columns; ///< In place of the header.
  char decimal = 0;                 ///< '.' or ','; 0 lets the numbers show it.
  /// Whether a row such as "#2,1,1,4,5" holds data. By default the first column shows it.
  std::optional<bool> hash_starts_ids;
};

struct Column {
  std::string title; ///< As written.
  std::string name;  ///< In small letters and digits, without the unit.
  std::string unit;  ///< From the title or the row of units.

  Column(const std::string& as_written, const std::function<bool(const std::string&)>& knows);
};

/// Delimited text as people and spreadsheets save it, without its titles, totals and comments.
/// Whatever has two readings throws InputError, with the line and the key that settles it.
class Table {
public:
  /// `text` is UTF-8.
  Table(const std::string& text, std::string file_name, TableKind kind);

  std::vector<Column> columns; ///< Empty without a header.
  int header_line = 0;
  std::vector<Record> rows;   ///< Never empty. Their cells may be fewer or more than the columns.
  std::vector<Record> titles; ///< And the comments, above the first row.
  std::vector<std::string> notes; ///< On what was passed over.
  char separator = 0;

  struct Number {
    double value;
    std::string unit; ///< The cell's, or else the column's.
  };
  Number number(const Record& row, std::size_t column) const;

  /// The size of a unit that is met in this place, in the `expected` one.
  double size_of(const std::string& unit, const std::string& expected, int line) const;

  std::string place(int line) const;
  [[noreturn]] void fail(int line, const std::string& message) const;

private:
  bool is_header(const Record& record) const;
  void adopt_header(const Record& record);
  bool adopt_units(const Record& record);
  std::size_t read_head(const std::vector<Record>& records);
  void settle_hashes(std::vector<Record>& records, std::size_t first);
  bool is_aside(const Record& record) const;
  bool is_unlabelled_total(const Record& record) const;

  std::string file_name_;
  TableKind kind_;
  std::vector<std::string> header_cells_;
  DecimalMark decimal_;
};

} // namespace fissura::detail
