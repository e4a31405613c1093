#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace fissura::detail {

/// The SI value of a number with a unit, such as "60 GPa" or "100 GPa/m"; nothing if `text` does
/// not have that form. Throws InputError if the unit is unknown or of another kind than `expected`.
std::optional<double> parse_quantity(const std::string& text, const std::string& expected);

/// The same, for a unit of any kind. It throws nothing.
std::optional<double> value_in_si(const std::string& text);

/// The symbol of a unit as a table may spell it: "mm" for "MM" or "millimetres".
std::optional<std::string> unit_symbol(std::string_view word);

} // namespace fissura::detail
