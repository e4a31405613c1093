#pragma once

#include "../json.h"

#include <string>

namespace fissura::detail {

enum class Measure {
  plain,
  percent,
  time,
  head,
  length,
  pressure,
  temperature,
  flow_rate,
  force,
  power
};

struct DisplayUnit {
  std::string name;
  double size = 1, zero = 0; ///< In SI units.

  double from_si(double value) const { return (value - zero) / size; }
  /// Such as "12.3 mm".
  std::string text(double si_value) const;
};

/// The unit in which values up to `largest` read best. In 2D, rates and forces are per metre.
DisplayUnit display_unit(Measure measure, double largest, int dimension = 3);

/// A value in the unit that suits it alone.
std::string with_unit(Measure measure, double value, int dimension = 3);

/// The units of a measure as rising [name, size, zero], from which the page's scripts choose.
Json units_json(Measure measure);

} // namespace fissura::detail
