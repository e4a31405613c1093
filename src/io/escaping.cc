#include "escaping.h"

#include <fissura/base/text.h>

#include <unicode/unistr.h>

namespace fissura::detail {
namespace {

bool is_control(char c) {
  return static_cast<unsigned char>(c) < 0x20;
}

/// A level such as "-450 m" is no formula that a spreadsheet could run.
bool looks_like_formula(std::string_view text) {
  text = trim(text);
  const auto words = text.find_first_not_of("0123456789.", 1);
  const bool is_level = text.find_first_of("+-") == 0 && words > 1 && text.size() > 1 &&
                        text.find_first_of("=+-*/^&<>(|!@", 1) == std::string_view::npos;
  return text.find_first_of("=+-@") == 0 && !is_level;
}

} // namespace

std::string csv_field(const std::string& text) {
  std::string field = looks_like_formula(text) ? "'" : "";
  for (const char c : text) // a row stays one line
    field.append(c == '"' ? 2 : 1, is_control(c) ? ' ' : c);
  const bool is_plain = field.find_first_of(",;\"#") == std::string::npos && trim(field) == field;
  return is_plain ? field : '"' + field + '"';
}

std::string name_in_csv_field(const std::string& field) {
  const bool is_guarded =
      field.rfind('\'', 0) == 0 && trim(field.substr(1)).find_first_of("=+-@") == 0;
  return is_guarded ? field.substr(1) : field;
}

std::string markup_text(const std::string& text) {
  std::string escaped, valid;
  for (const char c : icu::UnicodeString::fromUTF8(text).toUTF8String(valid))
    if (std::string_view("<>&\"'").find(c) != std::string_view::npos)
      escaped += concat("&#", static_cast<int>(c), ";");
    else
      escaped += is_control(c) && c != '\n' ? ' ' : c;
  return escaped;
}

} // namespace fissura::detail
