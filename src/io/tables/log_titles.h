#pragma once

#include "../units.h"
#include "timestamps.h"

#include <vector>

namespace fissura::detail {

/// The symbols of a unit as loggers spell it: "m3/h" for "m3h", "M3_H" or "cubic metres per hour".
/// Nothing if it is unknown, of another kind, or has two readings. An empty `kind` stands for any.
std::optional<std::string> spelled_unit(std::string_view spelling, const std::string& kind);

/// The title of a log's column, with what stands under it in a row of units.
class LogTitle {
public:
  explicit LogTitle(std::string title, const std::string& under = "");

  const std::string& text() const { return text_; }

  struct Unit {
    std::string symbols;   ///< Empty if none of the kind is stated.
    std::string left_over; ///< What may change the meaning, but is not understood.
    bool is_absolute = false;
  };
  Unit unit(const std::string& kind) const;

  /// The symbols of its unit, of whatever kind; empty if it has none that is known.
  std::string any_unit() const;

  /// Whether `name` is the title, or the title without its unit, in any case.
  bool is_named(const std::string& name) const;

  /// Whether one of its words, in small letters, is among these.
  bool has_word(std::initializer_list<std::string_view> choices) const;

  /// Whether its only word is among these.
  bool is_word(std::initializer_list<std::string_view> choices) const;

  /// By a word such as "time" or "elapsed", or by a unit of time alone.
  bool names_time() const;
  bool names_row_number() const;

  /// Whether it may name a quantity with this kind of unit.
  bool names(const std::string& kind) const;

  /// From a pattern such as "dd/mm/yyyy".
  DateOrder date_order() const;
  bool is_minutes_and_seconds() const;
  std::optional<TimeZone> zone() const;

  /// Whether a time's title has a word that is not understood.
  bool may_name_a_zone() const;

private:
  struct Token {
    std::string text;
    std::size_t start, end; ///< In `whole_`.
    int bracket;            ///< Which pair it stands in; 0 for none.
  };
  struct Span {
    std::size_t first, last;
    std::string symbols;
  };

  std::optional<Span> find_unit(const std::string& kind, const Span* beside = nullptr) const;

  std::string text_;
  std::string with_pattern_, whole_; ///< With the row of units; the latter without "hh:mm".
  std::vector<Token> tokens_;
  std::vector<std::string> words_;
};

} // namespace fissura::detail
