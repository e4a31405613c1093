#include <fissura/base/text.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <iomanip>
#include <numeric>

namespace fissura {
namespace {

/// Levenshtein distance, ignoring case.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  const auto lower = [](char c) { return std::tolower(static_cast<unsigned char>(c)); };
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 0; j < b.size(); ++j) {
      const std::size_t replaced = diagonal + (lower(letter) == lower(b[j]) ? 0 : 1);
      diagonal = row[j + 1];
      row[j + 1] = std::min({replaced, row[j] + 1, row[j + 1] + 1});
    }
  }
  return row.back();
}

} // namespace

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < words.size(); ++i)
    text.append(i > 0 ? separator : "").append(words[i]);
  return text;
}

std::string_view detail::trim(std::string_view text) {
  const auto first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos)
    return {};
  return text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1);
}

std::string detail::duration_text(double seconds) {
  for (const auto& [unit, length] : {std::pair(" d", 86400.0), {" h", 3600.0}, {" min", 60.0}})
    if (seconds >= 2 * length)
      return concat(std::setprecision(4), seconds / length, unit);
  return concat(std::setprecision(3), seconds, " s");
}

std::string detail::exact_text(double value) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.begin(), buffer.end(), value).ptr};
}

double detail::without_rounding(double value) {
  std::array<char, 32> text{};
  const char* end =
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::general, 12)
          .ptr;
  double decimal = value;
  std::from_chars(text.data(), end, decimal);
  return std::abs(decimal - value) <= 1e-15 * std::abs(value) ? decimal : value;
}

std::optional<double> detail::parse_number(std::string_view text) {
  text = trim(text);
  if (text.size() > 1 && text[0] == '+' && text[1] != '-')
    text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value))
    return std::nullopt;
  return value;
}

std::string detail::suggestion(const std::string& word,
                               const std::vector<std::string>& candidates) {
  const std::string* nearest = nullptr;
  std::size_t shortest = std::max<std::size_t>(3, word.size() / 2 + 1);
  for (const auto& candidate : candidates) {
    std::size_t distance = edit_distance(word, candidate);
    if (word.size() > 3 && candidate.find(word) != std::string::npos)
      distance = std::min<std::size_t>(distance, 2);
    if (distance < shortest) {
      shortest = distance;
      nearest = &candidate;
    }
  }
  return nearest != nullptr ? " Did you mean '" + *nearest + "'?" : "";
}

} // namespace fissura
