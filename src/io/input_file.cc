#include "input_file.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <boost/algorithm/string.hpp>
#include <unicode/ucsdet.h>
#include <unicode/unistr.h>

#include <cerrno>
#include <cstring>
#include <fstream>

namespace fissura::detail {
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
  return bytes;
}

std::string as_utf8(std::string_view bytes) {
  const auto size = static_cast<std::int32_t>(std::min<std::size_t>(bytes.size(), INT32_MAX));
  UErrorCode status = U_ZERO_ERROR;
  const icu::LocalUCharsetDetectorPointer detector(ucsdet_open(&status));
  ucsdet_setText(detector.getAlias(), bytes.data(), size, &status);
  std::int32_t n_matches = 0;
  const UCharsetMatch** matches = ucsdet_detectAll(detector.getAlias(), &n_matches, &status);
  // Only ICU's verdict on Unicode counts: among code pages it goes by prose, which tables lack.
  constexpr int no_evidence = 10;
  const auto* const unicode = std::find_if(matches, matches + n_matches, [&](const auto* match) {
    return boost::starts_with(ucsdet_getName(match, &status), "UTF-") &&
           ucsdet_getConfidence(match, &status) > no_evidence;
  });
  const char* encoding =
      unicode != matches + n_matches ? ucsdet_getName(*unicode, &status) : "windows-1252";
  std::string text;
  return icu::UnicodeString(bytes.data(), size, encoding)
      .findAndReplace(u"\ufeff", u"")
      .toUTF8String(text);
}

std::string in_plain_characters(std::string text) {
  using Pair = std::pair<const char*, const char*>;
  for (const auto& [fancy, plain] :
       {Pair{"\u2212", "-"}, Pair{"\u2013", "-"}, Pair{"\u00a0", " "}, Pair{"\u202f", " "},
        Pair{"\u2009", " "}, Pair{"\u00b5", "u"}, Pair{"\u03bc", "u"}, Pair{"\u00b2", "^2"},
        Pair{"\u00b3", "^3"}, Pair{"\u00b7", "*"}, Pair{"\u00b0", "deg"}, Pair{"\u2019", "'"},
        Pair{"\u200b", ""}, Pair{"\u00ba", "deg"}, Pair{"\u2103", "degC"}, Pair{"\u2109", "degF"},
        Pair{"\u207b", "-"}, Pair{"\u00b9", "1"}})
    if (text.find(fancy) != std::string::npos)
      text = boost::replace_all_copy(text, fancy, plain);
  return text;
}

} // namespace fissura::detail
