#pragma once

#include <optional>
#include <string>

namespace fissura::detail {

/// The SI value of a number with a unit, such as "60 GPa" or "100 GPa/m"; nothing if `text` does
/// not have that form. Throws InputError if the unit is unknown or of another kind than `expected`.
std::optional<double> parse_quantity(const std::string& text, const std::string& expected);

} // namespace fissura::detail
