#include "page_text.h"

#include "../escaping.h"

#include <fissura/base/text.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/beast/core/detail/base64.hpp>

#include <array>
#include <charconv>
#include <cmath>

namespace fissura::detail {
namespace {

constexpr std::size_t longest_name_bytes = 80;

std::string cut_between_letters(std::string utf8, std::size_t most_bytes) {
  if (utf8.size() <= most_bytes)
    return utf8;
  while (most_bytes > 0 && (static_cast<unsigned char>(utf8[most_bytes]) & 0xC0) == 0x80)
    --most_bytes;
  utf8.resize(most_bytes);
  return utf8 + "…";
}

std::string general_text(double value, int digits) {
  std::array<char, 32> text{};
  return {text.data(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits).ptr};
}

} // namespace

std::string bounded_markup(const std::string& text, std::size_t most_bytes) {
  std::string markup = cut_between_letters(markup_text(text), most_bytes);
  if (const auto entity = markup.rfind('&');
      entity != std::string::npos && markup.find(';', entity) == std::string::npos)
    markup.replace(entity, std::string::npos, "…");
  return markup;
}

std::string name_markup(const std::string& name) {
  return markup_text(short_name(name));
}

std::string short_name(const std::string& name) {
  return cut_between_letters(name, longest_name_bytes);
}

double with_digits(double value, int digits) {
  return parse_number(general_text(value, digits)).value_or(value);
}

std::string script_json(const Json& value) {
  return boost::replace_all_copy(json_text(value), "<", "\\u003c");
}

std::string readable_number(double value) {
  if (!std::isfinite(value))
    return "–";
  const double size = std::abs(value);
  return size >= 100 && size < 1e9 ? std::to_string(std::llround(value))
                                   : general_text(size == 0 ? 0 : value, 3);
}

std::string base64_of(std::string_view bytes) {
  namespace base64 = boost::beast::detail::base64;
  std::string text(base64::encoded_size(bytes.size()), '\0');
  base64::encode(text.data(), bytes.data(), bytes.size());
  return text;
}

} // namespace fissura::detail
