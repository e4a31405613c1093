#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <string_view>

namespace fissura::detail {

/// The SI value of a number with a unit, such as "60 GPa" or "100 GPa/m"; nothing if `text` does
/// not have that form. Throws InputError if the unit is unknown or of another kind than `expected`,
/// which may offer a choice: "m3/s or m2/s".
std::optional<double> parse_quantity(const std::string& text, const std::string& expected);

/// The same, for a unit of any kind. It throws nothing.
std::optional<double> value_in_si(const std::string& text);

/// Pressures are relative to the atmosphere, so this is taken off an absolute one [Pa].
inline constexpr double standard_atmosphere = 101325;

struct UnitScale {
  double factor = 1, zero = 0;

  double to_si(double value) const { return factor * value + zero; }
  bool operator==(const UnitScale& other) const {
    return std::abs(factor - other.factor) <= 1e-12 * factor && zero == other.zero;
  }
};

/// Nothing if the unit is unknown or of another kind. An empty `kind` stands for any.
std::optional<UnitScale> scale_of(const std::string& unit, const std::string& kind);

/// The symbol of a unit of one word, as a table may spell it: "mm" for "MM" or "millimetres".
std::optional<std::string> unit_symbol(std::string_view word);

} // namespace fissura::detail
