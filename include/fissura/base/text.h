#pragma once

#include <locale>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace fissura {

/// Streams all arguments into one string, whatever the global locale is.
template <class... Parts>
std::string concat(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

namespace detail {

std::string_view trim(std::string_view text);

/// In days, hours, minutes or seconds, whichever suits.
std::string duration_text(double seconds);

/// The shortest text that reads back as exactly `value`.
std::string exact_text(double value);

/// The decimal of up to 12 digits that `value` misses by rounding only; else `value`.
double without_rounding(double value);

/// The number that all of `text` spells, if it spells a finite one.
std::optional<double> parse_number(std::string_view text);

/// " Did you mean 'x'?" for the candidate nearest to `word`, or nothing if none is near.
std::string suggestion(const std::string& word, const std::vector<std::string>& candidates);

} // namespace detail
} // namespace fissura
