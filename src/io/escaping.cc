#include "escaping.h"

#include "input_file.h"

#include <fissura/base/text.h>

#include <boost/property_tree/json_parser.hpp>

namespace fissura::detail {
namespace {

bool is_control(char c) {
  return static_cast<unsigned char>(c) < 0x20;
}

} // namespace

std::string csv_field(const std::string& text) {
  std::string field = trim(text).find_first_of("=+-@") == 0 ? "'" : "";
  for (const char c : text) // a row stays one line
    field.append(c == '"' ? 2 : 1, is_control(c) ? ' ' : c);
  return field.find_first_of(",;\"") == std::string::npos ? field : '"' + field + '"';
}

std::string json_string(const std::string& text) {
  return '"' + boost::property_tree::json_parser::create_escapes(as_utf8(text)) + '"';
}

std::string markup_text(const std::string& text) {
  std::string escaped;
  for (const char c : as_utf8(text))
    if (std::string_view("<>&\"'").find(c) != std::string_view::npos)
      escaped += concat("&#", static_cast<int>(c), ";");
    else
      escaped += is_control(c) && c != '\n' ? ' ' : c;
  return escaped;
}

} // namespace fissura::detail
