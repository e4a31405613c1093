#include "timestamps.h"

#include <fissura/base/text.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <ctime>

namespace fissura::detail {
namespace {

class StampScanner {
public:
  StampScanner(std::string_view text, std::size_t start) : at(start), text_(text) {}

  bool read_date(Timestamp& stamp) {
    const std::size_t start = at;
    const int a = number(1, 4);
    const bool has_year_first = at - start == 4;
    const char mark = next();
    if (a < 0 || at - start == 3 || !take_one_of("-/."))
      return false;
    const int named = month_name(), b = named > 0 ? named : number(1, 2);
    if (b < 0 || next() != mark)
      return false;
    const std::size_t last = ++at;
    const int c = has_year_first ? number(1, 2) : number(2, 4);
    if (c < 0 || at - last == 3)
      return false;
    stamp.has_date = true;
    stamp.year = has_year_first ? a : c < 100 ? c + (c < 70 ? 2000 : 1900) : c;
    stamp.first = has_year_first ? c : a;
    stamp.second = b;
    if (has_year_first || named > 0 || mark == '.')
      stamp.order = Timestamp::Order::day_first;
    if (next() != 'T' || !is_digit(at + 1))
      return true;
    ++at;
    return read_clock(stamp);
  }

  bool read_clock(Timestamp& stamp) {
    int hours = number(1, 4);
    const int minutes = hours >= 0 && take_one_of(":") ? number(2, 2) : -1;
    if (minutes < 0 || minutes > 59)
      return false;
    double seconds = 0;
    if (take_one_of(":")) {
      const std::size_t start = at;
      if (number(2, 2) < 0)
        return false;
      if (next() == '.' && is_digit(at + 1))
        for (++at; is_digit(at);)
          ++at;
      seconds = parse_number(text_.substr(start, at - start)).value_or(0);
    }
    if (const bool is_late = take_word("pm"); is_late || take_word("am"))
      hours = hours % 12 + (is_late ? 12 : 0);
    stamp.has_clock = true;
    stamp.clock = 3600.0 * hours + 60 * minutes + seconds - zone_offset();
    return true;
  }

  std::size_t at;

private:
  char next() const { return at < text_.size() ? text_[at] : '\n'; }
  bool is_digit(std::size_t place) const {
    return place < text_.size() && text_[place] >= '0' && text_[place] <= '9';
  }

  bool take_one_of(std::string_view marks) {
    const bool is_there = marks.find(next()) != std::string_view::npos;
    at += is_there ? 1 : 0;
    return is_there;
  }

  /// In either case, and perhaps after a space.
  bool take_word(std::string_view word) {
    const std::size_t start = at + (next() == ' ' ? 1 : 0);
    const std::string_view found = text_.substr(std::min(start, text_.size()), word.size());
    if (!std::equal(word.begin(), word.end(), found.begin(), found.end(),
                    [](char a, unsigned char b) { return a == std::tolower(b); }))
      return false;
    at = start + word.size();
    return true;
  }

  /// −1 unless there are so many digits.
  int number(std::size_t least, std::size_t most) {
    int value = 0;
    const std::size_t start = at;
    for (; is_digit(at) && at - start < most; ++at)
      value = 10 * value + (text_[at] - '0');
    return at - start < least || is_digit(at) ? -1 : value;
  }

  int month_name() {
    constexpr std::array names{"jan", "feb", "mar", "apr", "may", "jun",
                               "jul", "aug", "sep", "oct", "nov", "dec"};
    for (int month = 0; month < 12; ++month)
      if (take_word(names[month]))
        return month + 1;
    return 0;
  }

  double zone_offset() {
    const double sign = next() == '-' ? -1 : 1;
    if (take_word("z") || take_word("utc") || !is_digit(at + 1) || !take_one_of("+-"))
      return 0;
    const std::size_t start = at;
    const int digits = number(2, 4);
    const int minutes = at - start == 4 ? digits % 100 : take_one_of(":") ? number(2, 2) : 0;
    return sign * (3600.0 * (at - start == 4 ? digits / 100 : digits) + 60 * minutes);
  }

  std::string_view text_;
};

} // namespace

std::optional<double> Timestamp::seconds(Order otherwise) const {
  if (!has_date)
    return clock;
  const bool is_day_first = (order != Order::unknown ? order : otherwise) == Order::day_first;
  std::tm date{};
  const int day = date.tm_mday = is_day_first ? first : second;
  const int month = date.tm_mon = (is_day_first ? second : first) - 1;
  date.tm_year = year - 1900;
  const auto midnight = static_cast<double>(timegm(&date));
  return date.tm_mday == day && date.tm_mon == month ? std::optional(midnight + clock)
                                                     : std::nullopt;
}

std::vector<Timestamp> take_timestamps(std::string& text) {
  std::vector<Timestamp> stamps;
  std::string rest;
  for (std::size_t at = 0; at < text.size();) {
    const auto before = static_cast<unsigned char>(at > 0 ? text[at - 1] : ' ');
    Timestamp stamp;
    StampScanner scanner(text, at);
    if (std::isalnum(before) != 0 || before == '.' ||
        !(scanner.read_date(stamp) || (scanner = {text, at}).read_clock(stamp = {}))) {
      rest += text[at++];
      continue;
    }
    stamp.text = text.substr(at, scanner.at - at);
    at = scanner.at;
    // A time after a date and a space is part of it.
    const std::string last =
        stamps.empty() ? "" : concat(stamps.size() - 1, "e0", timestamp_unit, " ");
    if (!stamp.has_date && !stamps.empty() && !stamps.back().has_clock &&
        rest.size() >= last.size() &&
        rest.compare(rest.size() - last.size(), last.size(), last) == 0) {
      rest.pop_back();
      stamps.back().text += " " + stamp.text;
      stamps.back().has_clock = true;
      stamps.back().clock = stamp.clock;
      continue;
    }
    rest += concat(stamps.size(), "e0", timestamp_unit);
    stamps.push_back(std::move(stamp));
  }
  text = std::move(rest);
  return stamps;
}

} // namespace fissura::detail
