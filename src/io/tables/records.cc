#include "records.h"

#include <fissura/base/text.h>

#include <cctype>

namespace fissura::detail {

/// As in "1, 2, 8, 3 # the main fault".
bool RecordReader::at_remark() const {
  if (!is_at('#') || at_ == 0 || text_.substr(at_, 2) != "# ")
    return false;
  const auto before = text_.find_last_not_of(" \t", at_ - 1);
  return before + 1 < at_ && before != std::string_view::npos &&
         std::isdigit(static_cast<unsigned char>(text_[before])) != 0;
}

void RecordReader::pass_blanks() {
  while (is_at(' ') || (is_at('\t') && separator_ != '\t'))
    ++at_;
}

void RecordReader::pass_line_end() {
  at_ = std::min(text_.size(), at_ + (text_.substr(at_, 2) == "\r\n" ? 2 : 1));
  ++line_;
}

void RecordReader::read_comment_mark(Record& record) {
  pass_blanks();
  for (const std::string_view error : {"#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"})
    if (text_.substr(at_, error.size()) == error) // a spreadsheet's, in place of a number
      return;
  record.is_comment = is_at('#') || is_at('%') || text_.substr(at_, 2) == "//";
  if (!record.is_comment)
    return;
  const char mark = text_[at_];
  while (is_at(mark))
    ++at_;
  record.is_hash_glued = mark == '#' && !is_at(' ') && !is_at('\t');
  if (is_at('\t'))
    ++at_;
}

std::string RecordReader::read_quoted(Record& record) {
  std::string cell;
  for (++at_; !is_at('"') || text_.substr(at_, 2) == "\"\"";) {
    if (at_ == text_.size() || (record.is_comment && at_line_end())) {
      record.has_open_quote = !record.is_comment;
      return cell;
    }
    if (at_line_end()) {
      cell += '\n';
      pass_line_end();
    } else {
      cell += text_[at_];
      at_ += is_at('"') ? 2 : 1;
    }
  }
  ++at_;
  return cell;
}

std::string RecordReader::read_cell(Record& record) {
  std::string cell = is_at('"') ? read_quoted(record) : "";
  const std::size_t start = at_;
  while (!at_line_end() && !at_separator() && !at_remark())
    ++at_;
  return cell.append(trim(text_.substr(start, at_ - start)));
}

bool RecordReader::read(Record& record) {
  while (at_ < text_.size()) {
    record = {line_, {}};
    read_comment_mark(record);
    for (pass_blanks(); !at_line_end() && !at_remark(); pass_blanks()) {
      record.cells.push_back(read_cell(record));
      if (at_separator())
        ++at_;
    }
    while (!at_line_end())
      ++at_;
    pass_line_end();
    while (!record.cells.empty() && record.cells.back().empty())
      record.cells.pop_back();
    if (!record.cells.empty())
      return true;
  }
  return false;
}

} // namespace fissura::detail
