#include "display_units.h"

#include "page_text.h"

#include <fissura/base/constants.h>

#include <cmath>

namespace fissura::detail {
namespace {

std::vector<DisplayUnit> rising_units(Measure measure) {
  constexpr double day = 86400;
  switch (measure) {
  case Measure::percent:
    return {{"%", 0.01}};
  case Measure::time:
    return {{"s"}, {"min", 60}, {"h", 3600}, {"d", day}, {"yr", 365.25 * day}};
  case Measure::head:
    return {{"m"}};
  case Measure::length:
    return {{"µm", 1e-6}, {"mm", 1e-3}, {"m"}};
  case Measure::pressure:
    return {{"Pa"}, {"kPa", 1e3}, {"MPa", 1e6}};
  case Measure::temperature:
    return {{"°C", 1, zero_celsius}};
  case Measure::flow_rate:
    return {
        {"ml/d", 1e-6 / day}, {"l/d", 1e-3 / day}, {"l/min", 1e-3 / 60}, {"l/s", 1e-3}, {"m³/s"}};
  case Measure::force:
    return {{"N"}, {"kN", 1e3}, {"MN", 1e6}, {"GN", 1e9}};
  case Measure::power:
    return {{"W"}, {"kW", 1e3}, {"MW", 1e6}};
  default:
    return {{""}};
  }
}

} // namespace

std::string DisplayUnit::text(double si_value) const {
  const std::string number = readable_number(from_si(si_value));
  return name.empty() || !std::isfinite(si_value) ? number : number + " " + name;
}

DisplayUnit display_unit(Measure measure, double largest, int dimension) {
  const std::vector<DisplayUnit> units = rising_units(measure);
  const double least_count = measure == Measure::time ? 2 : 1; // 90 min, and not 1.5 h
  DisplayUnit chosen = units[0];
  for (const DisplayUnit& unit : units)
    if (std::abs(largest) >= least_count * unit.size)
      chosen = unit;
  if (dimension == 2 &&
      (measure == Measure::flow_rate || measure == Measure::force || measure == Measure::power))
    chosen.name += " per m";
  return chosen;
}

std::string with_unit(Measure measure, double value, int dimension) {
  return display_unit(measure, value, dimension).text(value);
}

Json units_json(Measure measure) {
  Json items = Json::array();
  for (const DisplayUnit& unit : rising_units(measure))
    items.push_back(Json::array({unit.name, unit.size, unit.zero}));
  return items;
}

} // namespace fissura::detail
