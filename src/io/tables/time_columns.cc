#include "time_columns.h"

#include "numerals.h"

#include <fissura/base/text.h>

#include <boost/algorithm/string/predicate.hpp>

namespace fissura::detail {
namespace {

class TimeColumnFinder {
public:
  explicit TimeColumnFinder(const LogSheet& sheet) : sheet_(sheet) {
    const LogFormat& format = sheet.format;
    if (!format.column.empty() && !sheet.titles.empty())
      of_values_ = sheet.column_named(format.column, "column");
    for (std::size_t column = 0; column < sheet.n_columns(); ++column)
      if (column != of_values_)
        classify(column);
  }

  TimeColumns find() {
    if (!sheet_.format.time_column.empty())
      keep_only(sheet_.column_named(sheet_.format.time_column, "time_column"));
    if (!is_chosen_ && !unread_.empty() && stamps_.empty())
      sheet_.fail(sheet_.rows[0].line,
                  concat("the time '", first_cell(unread_[0]).substr(0, 80), "' in ",
                         sheet_.name_of(unread_[0]),
                         " is not understood. Write times like 90, 1:30:00 or 2025-05-12 09:00."));
    if (!stamps_.empty())
      take_stamp({only(stamps_)});
    else if (!dates_.empty() && !clocks_.empty())
      take_stamp({only(dates_), only(clocks_)});
    else if (!dates_.empty() || (!is_chosen_ && part({"year", "yyyy", "yr", "yy", "jahr"})))
      take_day();
    else if (!clocks_.empty() && !has_elapsed())
      take_stamp({only(clocks_)});
    else
      take_number();
    for (const auto* columns : {&found_.stamp, &found_.date_parts, &found_.clock_parts})
      found_.all.insert(found_.all.end(), columns->begin(), columns->end());
    return found_;
  }

private:
  using Columns = std::vector<std::size_t>;

  const std::string& first_cell(std::size_t column) const {
    return LogSheet::cell(sheet_.rows[0], column);
  }

  void classify(std::size_t column) {
    const std::string& cell = first_cell(column);
    const LogTitle* title = column < sheet_.titles.size() ? &sheet_.titles[column] : nullptr;
    const bool is_named = title != nullptr && title->names_time();
    const bool is_zone = title != nullptr && title->has_word({"zone", "tz", "timezone", "offset"});
    if (const auto stamp = Timestamp::in(cell))
      (!stamp->has_date ? clocks_ : stamp->has_clock ? stamps_ : dates_).push_back(column);
    else if (boost::iequals(cell, "am") || boost::iequals(cell, "pm"))
      suffixes_.insert(suffixes_.begin(), column);
    else if (TimeZone::in(cell) && (is_zone || !Numeral::in(cell)))
      suffixes_.push_back(column);
    else if (is_named && Numeral::in(cell))
      numbers_.push_back(column);
    else if (is_named && cell.find_first_of("0123456789") != std::string::npos)
      unread_.push_back(column);
  }

  /// A date keeps its time of day, and a time of day its date.
  void keep_only(std::size_t column) {
    is_chosen_ = true;
    const auto has = [&](const Columns& all) {
      return std::count(all.begin(), all.end(), column) > 0;
    };
    const bool is_stamp = has(stamps_), is_date = has(dates_), is_clock = has(clocks_);
    stamps_ = is_stamp ? Columns{column} : Columns();
    dates_ = is_date ? Columns{column} : is_clock && dates_.size() == 1 ? dates_ : Columns();
    clocks_ = is_clock ? Columns{column} : is_date ? clocks_ : Columns();
    numbers_ = is_stamp || is_date || is_clock ? Columns() : Columns{column};
  }

  [[noreturn]] void refuse(const Columns& columns) const {
    std::vector<std::string> names;
    for (const std::size_t column : columns)
      names.push_back(sheet_.name_of(column));
    sheet_.fail(sheet_.header_line,
                concat(columns.empty() ? "no column is named as the time"
                                       : "the time may be in " + join(names, " or in "),
                       ". Set ", sheet_.format.key, ".time_column."));
  }

  std::size_t only(const Columns& columns) const {
    Columns named;
    std::copy_if(columns.begin(), columns.end(), std::back_inserter(named), [&](std::size_t i) {
      return i < sheet_.titles.size() && sheet_.titles[i].names_time();
    });
    if (columns.size() != 1 && named.size() != 1)
      refuse(columns);
    return columns.size() == 1 ? columns[0] : named[0];
  }

  TimeColumns::Column part(std::initializer_list<std::string_view> names) const {
    for (std::size_t column = 0; column < sheet_.titles.size(); ++column)
      if (sheet_.titles[column].is_word(names) && column != of_values_ &&
          Numeral::in(first_cell(column)))
        return column;
    return std::nullopt;
  }

  /// Unlike "Min" or "Hours", which may be readings too.
  bool is_elapsed(std::size_t column) const {
    const LogTitle& title = sheet_.titles[column];
    return title.has_word({"elapsed", "since", "after", "time", "t", "et", "zeit", "seconds"}) &&
           !title.unit("s").symbols.empty();
  }

  bool has_elapsed() const {
    return std::any_of(numbers_.begin(), numbers_.end(), [&](auto i) { return is_elapsed(i); });
  }

  void note_repeats() {
    std::copy_if(numbers_.begin(), numbers_.end(), std::back_inserter(found_.repeats),
                 [&](std::size_t column) { return column != found_.number && is_elapsed(column); });
  }

  void take_stamp(Columns columns) {
    found_.stamp = std::move(columns);
    found_.stamp.insert(found_.stamp.end(), suffixes_.begin(), suffixes_.end());
    note_repeats();
  }

  /// The dates have no time of day in their cells.
  void take_day() {
    if (const auto hour = part({"hour", "hh", "hr", "stunde"}))
      for (const auto& next :
           {hour, part({"minute", "min", "mi", "mn"}), part({"second", "sec", "ss"})}) {
        if (!next)
          break;
        found_.clock_parts.push_back(*next);
      }
    if (found_.clock_parts.empty() && has_elapsed())
      return take_number();
    if (!dates_.empty()) {
      found_.stamp = {only(dates_)};
    } else {
      for (const auto& next : {part({"year", "yyyy", "yr", "yy", "jahr"}),
                               part({"month", "mo", "mon", "monat"}), part({"day", "dd", "tag"})})
        if (next)
          found_.date_parts.push_back(*next);
      if (!part({"month", "mo", "mon", "monat"})) {
        found_ = {};
        return take_number();
      }
      if (!clocks_.empty())
        found_.stamp = {only(clocks_)};
    }
    Columns others = dates_;
    for (const std::size_t column : numbers_)
      if (std::count(found_.clock_parts.begin(), found_.clock_parts.end(), column) +
              std::count(found_.date_parts.begin(), found_.date_parts.end(), column) ==
          0)
        others.push_back(column);
    if (others.size() > dates_.size())
      refuse(others);
  }

  void take_number() {
    Columns named;
    std::copy_if(numbers_.begin(), numbers_.end(), std::back_inserter(named),
                 [&](std::size_t column) { return is_elapsed(column); });
    found_.number = sheet_.titles.empty() ? 0 : named.empty() ? only(numbers_) : named[0];
    found_.all = {*found_.number};
    note_repeats();
  }

  const LogSheet& sheet_;
  TimeColumns::Column of_values_;
  Columns stamps_, dates_, clocks_, suffixes_, numbers_, unread_;
  bool is_chosen_ = false;
  TimeColumns found_;
};

} // namespace

TimeColumns find_time_columns(const LogSheet& sheet) {
  return TimeColumnFinder(sheet).find();
}

} // namespace fissura::detail
