#include "units.h"

#include <fissura/base/constants.h>
#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <boost/algorithm/string.hpp>

#include <array>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>

namespace fissura::detail {
namespace {

struct Unit {
  double factor = 1;
  std::array<double, 5> powers{}; ///< Of metre, kilogram, second, degree and kelvin.
  double zero = 0;                ///< Where the scale of a lone unit starts.
};

const std::map<std::string, Unit>& known_units() {
  static const auto units = [] {
    std::map<std::string, Unit> table;
    const auto add = [&](std::array<double, 5> powers,
                         const std::map<std::string, double>& factors) {
      for (const auto& [name, factor] : factors)
        table[name] = {factor, powers};
    };
    constexpr double day = 86400, year = 365.25 * day, darcy = 9.869233e-13;
    constexpr double barrel = 0.158987294928, us_gallon = 3.785411784e-3, foot = 0.3048;
    constexpr double psi = 6894.757293168;
    add({1, 0, 0, 0}, {{"km", 1e3},
                       {"m", 1},
                       {"dm", 1e-1},
                       {"cm", 1e-2},
                       {"mm", 1e-3},
                       {"um", 1e-6},
                       {"nm", 1e-9},
                       {"ft", foot},
                       {"in", 0.0254}});
    add({2, 0, 0, 0}, {{"D", darcy}, {"mD", 1e-3 * darcy}});
    add({3, 0, 0, 0}, {{"l", 1e-3},
                       {"L", 1e-3},
                       {"ml", 1e-6},
                       {"mL", 1e-6},
                       {"cc", 1e-6},
                       {"kL", 1},
                       {"Ml", 1e3},
                       {"ML", 1e3},
                       {"gal", us_gallon},
                       {"bbl", barrel}});
    add({3, 0, -1, 0}, {{"lps", 1e-3},
                        {"lpm", 1e-3 / 60},
                        {"lph", 1e-3 / 3600},
                        {"gpm", us_gallon / 60},
                        {"gpd", us_gallon / day},
                        {"bpm", barrel / 60},
                        {"bpd", barrel / day},
                        {"cfs", foot * foot * foot}});
    add({0, 1, 0, 0}, {{"kg", 1}, {"g", 1e-3}, {"mg", 1e-6}, {"ug", 1e-9}});
    add({0, 0, 1, 0}, {{"ms", 1e-3},
                       {"s", 1},
                       {"min", 60},
                       {"h", 3600},
                       {"d", day},
                       {"day", day},
                       {"days", day},
                       {"week", 7 * day},
                       {"weeks", 7 * day},
                       {"yr", year},
                       {"year", year},
                       {"years", year}});
    add({1, 1, -2, 0}, {{"N", 1}, {"kN", 1e3}, {"MN", 1e6}});
    add({-1, 1, -2, 0}, {{"mPa", 1e-3},
                         {"Pa", 1},
                         {"hPa", 1e2},
                         {"kPa", 1e3},
                         {"MPa", 1e6},
                         {"GPa", 1e9},
                         {"mbar", 1e2},
                         {"bar", 1e5},
                         {"barg", 1e5},
                         {"bara", 1e5},
                         {"psi", psi},
                         {"psig", psi},
                         {"psia", psi}});
    table["bara"].zero = table["psia"].zero = -standard_atmosphere;
    add({-1, 1, -1, 0}, {{"cP", 1e-3}});
    add({2, 1, -2, 0}, {{"J", 1}, {"kJ", 1e3}, {"MJ", 1e6}});
    add({2, 1, -3, 0}, {{"mW", 1e-3}, {"W", 1}, {"kW", 1e3}, {"MW", 1e6}});
    add({0, 0, 0, 0, 1}, {{"K", 1}, {"degC", 1}, {"degF", 5.0 / 9}});
    table["degC"].zero = zero_celsius;
    table["degF"].zero = zero_celsius - 32 * 5.0 / 9;
    add({0, 0, 0, 1}, {{"deg", 1}, {"rad", 57.29577951308232}});
    return table;
  }();
  return units;
}

bool is_letter(char c) {
  return std::isalpha(static_cast<unsigned char>(c)) != 0;
}

/// Removes `start` from a text that begins with it.
bool takes(std::string_view& text, std::string_view start) {
  const bool has_it = text.substr(0, start.size()) == start;
  text.remove_prefix(has_it ? start.size() : 0);
  return has_it;
}

/// Reads products and quotients of symbols with powers: "Pa s", "kg/m3", "1/m", "m s^-1".
/// A root is "m^0.5", "sqrt(m)" or "√m".
std::optional<Unit> parse_unit(std::string_view text) {
  if (const auto lone = known_units().find(std::string(text)); lone != known_units().end())
    return lone->second;
  Unit unit;
  if (text.rfind("1/", 0) == 0)
    text.remove_prefix(1);
  while (!(text = trim(text)).empty()) {
    const int sign = text[0] == '/' ? -1 : 1;
    if (text[0] == '/' || text[0] == '*' || text[0] == '.')
      text = trim(text.substr(1));
    const bool is_in_root = takes(text, "sqrt("), is_root = is_in_root || takes(text, "√");
    std::string symbol;
    for (; !text.empty() && is_letter(text[0]); text.remove_prefix(1))
      symbol += text[0];
    if (symbol.empty() || symbol == "x" || symbol == "y" || symbol == "z" || symbol == "t")
      return std::nullopt;
    double power = 0.5;
    if (!is_root && !takes(text, "^0.5") && !takes(text, "^(1/2)") && !takes(text, "^1/2")) {
      takes(text, "^");
      signed char whole = 1;
      text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), whole).ptr -
                         text.data());
      power = whole;
    }
    if ((is_in_root && !takes(text, ")")) || (!text.empty() && text[0] == '('))
      return std::nullopt;

    const auto known = known_units().find(symbol);
    if (known == known_units().end()) {
      std::vector<std::string> names;
      for (const auto& entry : known_units())
        names.push_back(entry.first);
      throw InputError(
          concat("The unit '", symbol, "' is unknown. Known units: ", join(names), "."));
    }
    unit.factor *= std::pow(known->second.factor, sign * power);
    for (std::size_t i = 0; i < unit.powers.size(); ++i)
      unit.powers[i] += sign * power * known->second.powers[i];
  }
  return unit;
}

struct Quantity {
  double value;
  Unit unit;
  std::string_view unit_text;
};

std::optional<Quantity> quantity_in(const std::string& text) {
  const char *first = text.data() + (text[0] == '+' ? 1 : 0), *last = text.data() + text.size();
  double number = 0;
  const auto [end, error] = std::from_chars(first, last, number);
  const std::string_view rest = trim({end, static_cast<std::size_t>(last - end)});
  if (error != std::errc() || rest.empty() || rest[0] == '*' || rest[0] == '.')
    return std::nullopt;
  const auto unit = parse_unit(rest);
  if (!unit || !std::isfinite(number * unit->factor))
    return std::nullopt;
  return Quantity{number * unit->factor + unit->zero, *unit, rest};
}

bool is_of_kind(const Unit& unit, std::string_view kind) {
  constexpr std::string_view between = " or ";
  const auto end = kind.find(between);
  return unit.powers == parse_unit(kind.substr(0, end)).value_or(Unit()).powers ||
         (end != std::string_view::npos && is_of_kind(unit, kind.substr(end + between.size())));
}

} // namespace

std::optional<double> parse_quantity(const std::string& text, const std::string& expected) {
  const auto quantity = quantity_in(text);
  if (!quantity)
    return std::nullopt;
  if (!is_of_kind(quantity->unit, expected))
    throw InputError(concat("The unit '", quantity->unit_text, "' is of the wrong kind. ",
                            expected.empty() ? "This value has no unit."
                                             : "Give a unit that converts to " + expected + "."));
  return quantity->value;
}

std::optional<double> value_in_si(const std::string& text) {
  try {
    const auto quantity = quantity_in(text);
    return quantity ? quantity->value : parse_number(text);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::optional<UnitScale> scale_of(const std::string& unit, const std::string& kind) {
  try {
    const auto parsed = unit.empty() ? std::nullopt : parse_unit(unit);
    if (parsed && std::isnormal(parsed->factor) && (kind.empty() || is_of_kind(*parsed, kind)))
      return UnitScale{parsed->factor, parsed->zero};
  } catch (const InputError&) {
    // it is unknown
  }
  return std::nullopt;
}

std::optional<std::string> unit_symbol(std::string_view word) {
  static const std::map<std::string, std::string> names{
      {"metre", "m"},       {"meter", "m"},         {"kilometre", "km"},   {"kilometer", "km"},
      {"centimetre", "cm"}, {"centimeter", "cm"},   {"millimetre", "mm"},  {"millimeter", "mm"},
      {"micrometre", "um"}, {"micrometer", "um"},   {"micron", "um"},      {"foot", "ft"},
      {"feet", "ft"},       {"inch", "in"},         {"inche", "in"},       {"degree", "deg"},
      {"litre", "l"},       {"liter", "l"},         {"radian", "rad"},     {"second", "s"},
      {"minute", "min"},    {"hour", "h"},          {"sec", "s"},          {"hr", "h"},
      {"min", "min"},       {"msec", "ms"},         {"millisecond", "ms"}, {"wk", "week"},
      {"gallon", "gal"},    {"barrel", "bbl"},      {"bbl", "bbl"},        {"bar", "bar"},
      {"megalitre", "ML"},  {"megaliter", "ML"},    {"millilitre", "ml"},  {"milliliter", "ml"},
      {"celsiu", "degC"},   {"fahrenheit", "degF"}, {"kelvin", "K"},       {"pascal", "Pa"}};
  if (known_units().count(std::string(word)) != 0)
    return std::string(word);
  // The case of other letters is free, but that of the first tells milli from mega.
  std::vector<std::string> alike;
  for (const auto& [symbol, unit] : known_units())
    if (boost::iequals(symbol, word, std::locale::classic()))
      alike.push_back(symbol);
  if (alike.size() == 1)
    return alike[0];
  if (!alike.empty())
    return word == "MPA" || word == "Mpa" ? std::optional<std::string>("MPa") : std::nullopt;
  std::string name = boost::to_lower_copy(std::string(word), std::locale::classic());
  if (name.size() > 2 && name.back() == 's')
    name.pop_back();
  const auto found = names.find(name);
  return found != names.end() ? std::optional(found->second) : std::nullopt;
}

} // namespace fissura::detail
