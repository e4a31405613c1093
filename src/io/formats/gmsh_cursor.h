#pragma once

#include "../input_file.h"

#include <fissura/base/errors.h>
#include <fissura/mesh/mesh_data.h>

#include <algorithm>
#include <charconv>
#include <cstring>

namespace fissura::detail {

/// Reads the words, numbers and binary values of a Gmsh file, and knows where it is.
class GmshCursor {
public:
  GmshCursor(std::string_view bytes, std::string file_name)
      : bytes_(bytes), file_name_(std::move(file_name)) {}

  bool is_binary = false;
  std::string section; ///< For messages.

  [[noreturn]] void fail(const std::string& message) const {
    const auto line = 1 + std::count(bytes_.begin(), bytes_.begin() + at_, '\n');
    throw InputError(
        concat(file_name_, is_binary ? concat(", byte ", at_) : concat(":", line), ": ", message));
  }

  bool at_end() {
    while (at_ < bytes_.size() && is_space(bytes_[at_]))
      ++at_;
    return at_ == bytes_.size();
  }

  std::string_view word() {
    if (at_end())
      fail_truncated();
    const std::size_t first = at_;
    while (at_ < bytes_.size() && !is_space(bytes_[at_]))
      ++at_;
    return bytes_.substr(first, at_ - first);
  }

  std::string_view rest_of_line() {
    const std::size_t first = at_;
    at_ = std::min(bytes_.find_first_of("\r\n", at_), bytes_.size() - 1);
    at_ += bytes_.substr(at_, 2) == "\r\n" ? 2 : 1;
    return trim(bytes_.substr(first, at_ - first));
  }

  /// A name, usually in quotes, up to the end of its line.
  std::string name() {
    if (at_end())
      fail_truncated();
    std::string_view line = rest_of_line();
    if (line.size() >= 2 && line.front() == '"' && line.back() == '"')
      line = line.substr(1, line.size() - 2);
    return as_utf8(line);
  }

  /// A number in text, also in a binary file.
  template <class T>
  T spelled() {
    std::string_view text = word();
    if (text[0] == '+')
      text.remove_prefix(1);
    T value{};
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc() || end != text.data() + text.size())
      fail(concat("expected a number in $", section, ", but found '", as_utf8(text.substr(0, 30)),
                  "'. The file is damaged or cut short; export it again."));
    return value;
  }

  template <class T>
  T value() {
    if (!is_binary)
      return spelled<T>();
    if (bytes_.size() - at_ < sizeof(T))
      fail_truncated();
    T result{};
    std::memcpy(&result, bytes_.data() + at_, sizeof(T));
    at_ += sizeof(T);
    return result;
  }

  /// A declared count, which must be possible in what is left of the file.
  Index checked_count(GlobalIndex declared) const {
    if (declared < 0 || declared > max_mesh_entities)
      fail(concat("$", section, " declares ", declared, " entries; the limit is ",
                  max_mesh_entities, "."));
    if (static_cast<std::size_t>(declared) > (bytes_.size() - at_) / 2)
      fail(concat("$", section, " declares ", declared,
                  " entries, more than the file holds. It is truncated; export it again."));
    return static_cast<Index>(declared);
  }

  void expect_section_end() {
    if (const auto found = word(); found != "$End" + section)
      fail(concat("expected $End", section, ", but found '", as_utf8(found.substr(0, 30)),
                  "'. The section's count is wrong or the file is truncated; export it again."));
  }

  void skip_to_section_end() {
    const auto end = bytes_.find("$End" + section, at_);
    if (end == std::string_view::npos)
      fail_truncated();
    at_ = end;
  }

private:
  static bool is_space(char c) { return c == ' ' || c == '\n' || c == '\r' || c == '\t'; }

  [[noreturn]] void fail_truncated() const {
    fail("the file ends within $" + section + ". It is truncated; export or copy it again.");
  }

  std::string_view bytes_;
  std::string file_name_;
  std::size_t at_ = 0;
};

} // namespace fissura::detail
