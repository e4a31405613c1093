#pragma once

#include "log_titles.h"
#include "records.h"

namespace fissura::detail {

/// What a log may leave open.
struct LogFormat {
  std::string key;                  ///< Of the case file's mapping that holds these.
  std::string column;               ///< Of the values.
  std::string time_column;          ///< By default those that are named or written as times.
  std::string unit, time_unit;      ///< Where the file has none. The default is SI.
  std::string zone;                 ///< Of times that state none.
  std::vector<std::string> columns; ///< In place of the header.
  char decimal = 0;
  DateOrder date_order = DateOrder::unknown;
  bool skips_gaps = false;
};

/// The rows of a log and their titles, without what stands above, among and below them.
class LogSheet {
public:
  /// `text` is UTF-8.
  LogSheet(const std::string& text, std::string name, LogFormat given);

  std::string file_name;
  LogFormat format;
  std::vector<LogTitle> titles; ///< Empty without a header.
  int header_line = 0;
  char separator = ',';
  std::vector<Record> preamble;
  std::vector<Record> rows;     ///< Never empty.
  std::vector<int> other_lines; ///< Among and below the rows: text, totals and comments.

  std::size_t n_columns() const { return titles.empty() ? rows[0].cells.size() : titles.size(); }
  static const std::string& cell(const Record& row, std::size_t column);

  /// "column 2 ('rate')"
  std::string name_of(std::size_t column) const;

  /// The column that the key `option` names.
  std::size_t column_named(const std::string& name, const char* option) const;

  /// Throws InputError, with the line unless it is 0.
  [[noreturn]] void fail(int line, const std::string& message) const;

private:
  std::size_t read_head(std::vector<Record>& records, std::string_view text);
  void adopt_header(const Record& header, const Record* units, const Record& first_row);
  void add_row(Record record);

  std::vector<std::string> header_cells_;
};

} // namespace fissura::detail
