#include "input_file.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <boost/algorithm/string/replace.hpp>
#include <boost/locale/encoding_utf.hpp>

#include <cerrno>
#include <cstring>
#include <fstream>

namespace fissura::detail {
namespace {

std::string from_utf16(std::string_view bytes, bool is_big_endian) {
  std::u16string units;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
    units.push_back(
        static_cast<char16_t>(static_cast<unsigned char>(bytes[is_big_endian ? i : i + 1]) << 8 |
                              static_cast<unsigned char>(bytes[is_big_endian ? i + 1 : i])));
  return boost::locale::conv::utf_to_utf<char>(units);
}

} // namespace

std::string read_input_file(const std::filesystem::path& path, const std::string& what,
                            std::uintmax_t max_bytes) {
  const std::string name = concat("the ", what, " '", path.string(), "'");
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path, error);
  if (error)
    throw InputError(concat("Cannot read ", name, ": ", error.message(), "."));
  if (size > max_bytes)
    throw InputError(concat("Cannot read ", name, ": its ", size, " bytes exceed the limit of ",
                            max_bytes, "."));
  std::string bytes(size, '\0');
  std::ifstream file(path, std::ios::binary);
  if (!file.read(bytes.data(), static_cast<std::streamsize>(size)))
    throw InputError(concat("Cannot read ", name, ": ", std::strerror(errno), "."));

  const auto starts_with = [&](std::string_view mark) { return bytes.rfind(mark, 0) == 0; };
  if (starts_with("\xFF\xFE") || starts_with("\xFE\xFF"))
    bytes = from_utf16(bytes, bytes[0] == '\xFE');
  else if (size > 3 && (bytes[0] == 0) != (bytes[1] == 0) && (bytes[0] == 0) == (bytes[2] == 0) &&
           (bytes[1] == 0) == (bytes[3] == 0))
    bytes = from_utf16(bytes, bytes[0] == 0);
  std::size_t start = 0;
  while (bytes.compare(start, 3, "\xEF\xBB\xBF") == 0)
    start += 3;
  bytes.erase(0, start);
  return bytes;
}

bool is_utf8(std::string_view text) {
  return boost::locale::conv::utf_to_utf<char>(text.data(), text.data() + text.size()) == text;
}

std::string as_utf8(std::string_view text) {
  using Utf8 = boost::locale::utf::utf_traits<char>;
  std::string result;
  for (const char *at = text.data(), *end = at + text.size(); at != end;) {
    const char* next = at;
    const auto letter = Utf8::decode(next, end);
    const bool is_valid = boost::locale::utf::is_valid_codepoint(letter);
    Utf8::encode(is_valid ? letter : static_cast<unsigned char>(*at), std::back_inserter(result));
    at = is_valid ? next : at + 1;
  }
  return result;
}

std::string in_plain_characters(std::string text) {
  using Pair = std::pair<const char*, const char*>;
  for (const auto& [fancy, plain] :
       {Pair{"\u2212", "-"}, Pair{"\u2013", "-"}, Pair{"\u00a0", " "}, Pair{"\u202f", " "},
        Pair{"\u2009", " "}, Pair{"\u00b5", "u"}, Pair{"\u03bc", "u"}, Pair{"\u00b2", "^2"},
        Pair{"\u00b3", "^3"}, Pair{"\u00b7", "*"}, Pair{"\u00b0", "deg"}, Pair{"\u2019", "'"},
        Pair{"\u200b", ""}, Pair{"\ufeff", ""}})
    if (text.find(fancy) != std::string::npos)
      text = boost::replace_all_copy(text, fancy, plain);
  return text;
}

} // namespace fissura::detail
