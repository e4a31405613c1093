#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace fissura::detail {

/// One row of delimited text.
struct Record {
  int line = 0;                   ///< Where it starts, from 1.
  std::vector<std::string> cells; ///< Without the empty ones that a spreadsheet pads rows with.
  bool is_comment = false;        ///< It starts with #, % or //, which its first cell lacks.
  bool is_hash_glued = false;     ///< No space follows its #, which may thus be part of an id.
  bool has_open_quote = false;
};

/// Hands out the rows of a text, with any line ends. A quoted cell may hold separators and line
/// ends. The separator ' ' stands for any run of spaces and tabs.
class RecordReader {
public:
  RecordReader(std::string_view text, char separator) : text_(text), separator_(separator) {}

  /// Passes over empty rows. Returns false at the end.
  bool read(Record& record);

private:
  bool at_line_end() const { return at_ == text_.size() || is_at('\n') || is_at('\r'); }
  bool is_at(char c) const { return at_ < text_.size() && text_[at_] == c; }
  bool at_separator() const { return is_at(separator_) || (separator_ == ' ' && is_at('\t')); }
  bool at_remark() const;
  void pass_blanks();
  void pass_line_end();
  void read_comment_mark(Record& record);
  std::string read_quoted(Record& record);
  std::string read_cell(Record& record);

  std::string_view text_;
  char separator_;
  std::size_t at_ = 0;
  int line_ = 1;
};

} // namespace fissura::detail
