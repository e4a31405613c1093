#include "timestamps.h"

#include <fissura/base/text.h>

#include <boost/algorithm/string.hpp>
#include <unicode/basictz.h>
#include <unicode/dtfmtsym.h>
#include <unicode/gregocal.h>
#include <unicode/smpdtfmt.h>

#include <map>
#include <memory>

namespace fissura::detail {
namespace {

bool is_decimal_digit(char c) {
  return c >= '0' && c <= '9';
}

bool is_in_word(char c) {
  return std::isalpha(static_cast<unsigned char>(c)) != 0 || static_cast<unsigned char>(c) >= 0x80;
}

std::string folded(std::string_view word) {
  std::string text;
  return icu::UnicodeString::fromUTF8(word).foldCase().findAndReplace(u".", u"").toUTF8String(text);
}

constexpr int a_weekday = -1;

/// 1 to 12 for a month, a_weekday, or 0.
int meaning_of_word(std::string_view word) {
  static const auto meanings = [] {
    std::map<std::string, int> all{{"sept", 9}, {"mrz", 3}};
    for (const char* language : {"en", "de", "fr", "es", "it", "nl", "pt", "sv"}) {
      UErrorCode status = U_ZERO_ERROR;
      const icu::DateFormatSymbols symbols(icu::Locale(language), status);
      for (const auto width : {symbols.WIDE, symbols.ABBREVIATED}) {
        const auto add = [&](const icu::UnicodeString& name, int meaning) {
          std::string text;
          all.try_emplace(folded(name.toUTF8String(text)), meaning);
        };
        std::int32_t n = 0;
        const icu::UnicodeString* names = symbols.getMonths(n, symbols.FORMAT, width);
        for (int i = 0; i < n; ++i)
          add(names[i], i + 1);
        names = symbols.getWeekdays(n, symbols.FORMAT, width);
        for (int i = 1; i < n; ++i)
          add(names[i], a_weekday);
      }
    }
    return all;
  }();
  const auto found = meanings.find(folded(word));
  return found != meanings.end() ? found->second : 0;
}

/// Null if there is no such place.
const icu::BasicTimeZone* rules_of(const std::string& place) {
  thread_local std::map<std::string, std::unique_ptr<icu::TimeZone>> known;
  if (known.count(place) == 0) {
    std::unique_ptr<icu::TimeZone> zone(
        icu::TimeZone::createTimeZone(icu::UnicodeString::fromUTF8(place)));
    if (*zone == icu::TimeZone::getUnknown())
      return nullptr;
    known[place] = std::move(zone);
  }
  return dynamic_cast<const icu::BasicTimeZone*>(known[place].get());
}

class StampScanner {
public:
  explicit StampScanner(std::string_view text) : text_(text) {}

  std::optional<Timestamp> read() {
    pass_weekday();
    if (text_.size() > 8 && count_digits() == 8)
      return read_compact();
    if (!starts_clock() && !read_date())
      return std::nullopt;
    if (stamp_.has_date && !take('T'))
      pass(" ,_:");
    if (stamp_.has_date && text_.rfind("- ", 0) == 0)
      pass("- ");
    if (starts_clock() && !read_clock())
      return std::nullopt;
    pass(" ,");
    if (!text_.empty() && !stamp_.has_date && !TimeZone::in(text_) && !read_date())
      return std::nullopt;
    if (!text_.empty() && (!stamp_.has_clock || !(stamp_.zone = TimeZone::in(text_))))
      return std::nullopt;
    return stamp_;
  }

private:
  struct Field {
    int value = 0;
    std::size_t n_digits = 0; ///< 0 for a month's name.
  };

  std::size_t count_digits(std::size_t from = 0) const {
    std::size_t end = from;
    while (end < text_.size() && is_decimal_digit(text_[end]))
      ++end;
    return end - from;
  }

  int take_digits(std::size_t n) {
    int value = 0;
    for (; n > 0; --n, text_.remove_prefix(1))
      value = 10 * value + (text_[0] - '0');
    return value;
  }

  bool take(char mark) {
    const bool is_there = !text_.empty() && text_[0] == mark;
    text_.remove_prefix(is_there ? 1 : 0);
    return is_there;
  }

  std::string_view pass(std::string_view marks) {
    const std::string_view passed = text_.substr(0, text_.find_first_not_of(marks));
    text_.remove_prefix(passed.size());
    return passed;
  }

  std::string_view next_word() const {
    return text_.substr(0,
                        std::find_if_not(text_.begin(), text_.end(), is_in_word) - text_.begin());
  }

  void pass_weekday() {
    if (const auto word = next_word(); !word.empty() && meaning_of_word(word) == a_weekday) {
      text_.remove_prefix(word.size());
      pass(" ,.");
    }
  }

  /// After a date, points may stand for its colons.
  bool starts_clock() const {
    const std::size_t n = count_digits();
    if (!stamp_.has_date && n == 2 && count_digits(6) == 4 && text_[5] == ':') // "08:23:2018"
      return false;
    return n > 0 && n <= 5 && n < text_.size() &&
           (text_[n] == ':' || (text_[n] == '.' && stamp_.has_date));
  }

  /// "20250512T0900Z", or with a space.
  std::optional<Timestamp> read_compact() const {
    const std::size_t n = count_digits(9);
    std::string text(text_);
    if (text[8] != 'T' && text[8] != ' ')
      return std::nullopt;
    for (const auto& [at, mark] : {std::pair(13U, ":"), {11U, ":"}, {6U, "-"}, {4U, "-"}})
      if (at < 9 + n && (at < 9 || n >= 4))
        text.insert(at, mark);
    return StampScanner(text).read();
  }

  std::optional<Field> read_field() {
    if (const std::size_t n = count_digits(); n == 1 || n == 2 || n == 4)
      return Field{take_digits(n), n};
    const std::string_view word = next_word();
    const int month = word.empty() ? 0 : meaning_of_word(word);
    text_.remove_prefix(word.size());
    return month > 0 ? std::optional(Field{month}) : std::nullopt;
  }

  /// "2025-05" or "May 2025" stands for that month's first day.
  bool take_month(const Field& a, const Field& b, std::string_view mark) {
    const bool has_year_first = a.n_digits == 4 && b.n_digits == 2 && mark == "-";
    stamp_.date = {has_year_first ? a.value : b.value, has_year_first ? b.value : a.value, 1};
    stamp_.order = DateOrder::year_first;
    stamp_.has_date = has_year_first || (a.n_digits == 0 && b.n_digits == 4);
    return stamp_.has_date;
  }

  bool read_date() {
    std::array<Field, 3> fields;
    std::array<std::string_view, 2> marks;
    int n_named = 0;
    for (std::size_t i = 0; i < fields.size(); ++i) {
      if (i > 0)
        marks[i - 1] = pass("-/.,: ");
      if (i == 2 && text_.empty() && marks[1].empty())
        return take_month(fields[0], fields[1], marks[0]);
      const auto field = read_field();
      if (!field)
        return false;
      fields[i] = *field;
      stamp_.date[i] = field->value;
      n_named += field->n_digits == 0 ? 1 : 0;
    }
    const std::string_view mark = trim(marks[0]);
    const bool has_year_first = fields[0].n_digits == 4;
    if (n_named > 1 || fields[1].n_digits == 4 || fields[2].n_digits == 0 ||
        (has_year_first ? fields[2].n_digits == 4 : fields[2].n_digits == 1) ||
        (n_named == 0 && (marks[0] != marks[1] || mark.size() != 1 || mark == "," ||
                          (mark == ":" && fields[2].n_digits != 4))))
      return false;
    stamp_.has_date = true;
    stamp_.has_short_year = !has_year_first && fields[2].n_digits == 2;
    stamp_.order = has_year_first               ? DateOrder::year_first
                   : fields[0].n_digits == 0    ? DateOrder::month_first
                   : n_named > 0 || mark == "." ? DateOrder::day_first
                                                : DateOrder::unknown;
    return true;
  }

  bool read_clock() {
    int hours = take_digits(count_digits());
    const char mark = text_[0];
    if (!take(mark) || count_digits() != 2)
      return false;
    const int minutes = take_digits(2);
    const bool has_seconds = count_digits(1) == 2 && take(mark);
    double seconds = has_seconds ? take_digits(2) : 0;
    const bool has_fraction = count_digits(1) > 0 && (take('.') || take(','));
    for (double size = 0.1; has_fraction && count_digits() > 0; size /= 10)
      seconds += size * take_digits(1);
    if (minutes > 59 || seconds >= 61 || (stamp_.has_date && hours > 24))
      return false;
    stamp_.has_clock = true;
    if (has_fraction && !has_seconds) { // a spreadsheet's mm:ss.0
      stamp_.clock = 60.0 * hours + minutes + seconds;
      return !stamp_.has_date;
    }
    pass(" ");
    stamp_.is_two_fields = !has_seconds;
    for (const std::string_view half : {"am", "pm", "a.m.", "p.m.", "a. m.", "p. m."})
      if (boost::istarts_with(text_, half, std::locale::classic()) && next_word().size() <= 2) {
        if (hours > 12)
          return false;
        text_.remove_prefix(half.size());
        hours = hours % 12 + (half[0] == 'p' ? 12 : 0);
        stamp_.is_two_fields = false;
      }
    stamp_.clock = 3600.0 * hours + 60 * minutes + seconds;
    return true;
  }

  std::string_view text_;
  Timestamp stamp_;
};

} // namespace

std::optional<TimeZone> TimeZone::in(std::string_view text) {
  // Those of RFC 2822, and others that name one zone only; in hours.
  static const std::map<std::string_view, double> names{
      {"Z", 0},    {"UTC", 0},  {"GMT", 0},   {"EST", -5},  {"EDT", -4},  {"CST", -6},  {"CDT", -5},
      {"MST", -7}, {"MDT", -6}, {"PST", -8},  {"PDT", -7},  {"WET", 0},   {"WEST", 1},  {"BST", 1},
      {"CET", 1},  {"CEST", 2}, {"MEZ", 1},   {"MESZ", 2},  {"EET", 2},   {"EEST", 3},  {"JST", 9},
      {"KST", 9},  {"AWST", 8}, {"AEST", 10}, {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13}, {"utc", 0}};
  text = trim(text);
  if (const auto found = names.find(text); found != names.end())
    return TimeZone{3600 * found->second};
  if (!text.empty() && is_in_word(text[0]) && text.find('/') != std::string_view::npos)
    return rules_of(std::string(text)) != nullptr ? std::optional(TimeZone{0, std::string(text)})
                                                  : std::nullopt;
  if (text.rfind("UTC", 0) == 0 || text.rfind("GMT", 0) == 0)
    text = trim(text.substr(3));
  if (text.find_first_of("+-") != 0)
    return std::nullopt;
  if (const auto hours =
          text.find('.') != std::string_view::npos ? parse_number(text) : std::nullopt)
    return std::abs(*hours) <= 14 && std::fmod(*hours, 0.25) == 0
               ? std::optional(TimeZone{3600 * *hours})
               : std::nullopt;
  const std::string digits = boost::erase_first_copy(std::string(text.substr(1)), ":");
  if (digits.empty() || digits.size() > 4 ||
      !std::all_of(digits.begin(), digits.end(), is_decimal_digit))
    return std::nullopt;
  const int number = std::stoi(digits) * (digits.size() <= 2 ? 100 : 1);
  const int hours = number / 100, minutes = number % 100;
  if (hours > 14 || minutes > 59)
    return std::nullopt;
  return TimeZone{(text[0] == '-' ? -1 : 1) * (3600.0 * hours + 60 * minutes)};
}

double TimeZone::to_utc(double local) const {
  const icu::BasicTimeZone* rules = place.empty() ? nullptr : rules_of(place);
  if (rules == nullptr)
    return local - offset;
  UErrorCode status = U_ZERO_ERROR;
  std::int32_t standard = 0, summer = 0;
  rules->getOffsetFromLocal(1e3 * local, UCAL_TZ_LOCAL_FORMER, UCAL_TZ_LOCAL_FORMER, standard,
                            summer, status);
  return local - 1e-3 * (standard + summer);
}

std::optional<Timestamp> Timestamp::in(std::string_view text) {
  text = trim(text);
  if (text.rfind('\'', 0) == 0) // a spreadsheet's mark of text
    text.remove_prefix(1);
  constexpr std::size_t longest = 80;
  if (text.size() > longest || std::none_of(text.begin(), text.end(), is_decimal_digit))
    return std::nullopt;
  return StampScanner(text).read();
}

std::optional<double> Timestamp::local_seconds(DateOrder otherwise) const {
  if (!has_date)
    return clock;
  const DateOrder used = order == DateOrder::unknown ? otherwise : order;
  if (used == DateOrder::unknown || (used == DateOrder::year_first && date[2] > 31))
    return std::nullopt;
  int year = date[used == DateOrder::year_first ? 0 : 2];
  year += !has_short_year ? 0 : year < 70 ? 2000 : 1900;
  const int month = date[used == DateOrder::month_first ? 0 : 1];
  const int day = date[used == DateOrder::day_first ? 0 : used == DateOrder::month_first ? 1 : 2];

  UErrorCode status = U_ZERO_ERROR;
  thread_local icu::GregorianCalendar calendar(*icu::TimeZone::getGMT(), icu::Locale::getRoot(),
                                               status);
  calendar.setLenient(0);
  calendar.clear();
  calendar.set(year, month - 1, day);
  const double midnight = calendar.getTime(status) / 1e3;
  return U_SUCCESS(status) != 0 ? std::optional(midnight + clock) : std::nullopt;
}

std::string date_text(double seconds) {
  UErrorCode status = U_ZERO_ERROR;
  icu::SimpleDateFormat format(u"yyyy-MM-dd HH:mm:ss", icu::Locale::getRoot(), status);
  format.setTimeZone(*icu::TimeZone::getGMT());
  icu::UnicodeString written;
  std::string text;
  return format.format(1e3 * seconds, written).toUTF8String(text);
}

} // namespace fissura::detail
