#pragma once

#include "curve.h"
#include "display_units.h"

namespace fissura::detail {

struct Chart {
  enum class Axis { time, distance, iteration, g_function };

  std::string title; ///< Markup, without the unit.
  Measure measure;
  std::vector<Curve> curves; ///< In SI units.
  Axis axis = Axis::time;
  bool is_logarithmic = false; ///< In y.

  /// A figure with its title, its legend, and the points for the page's script to draw. Values of
  /// a single time make a table instead. `end_time` [s] sets the unit of time.
  std::string to_html(int most_points, double end_time, int dimension) const;
};

struct ChartGroup {
  std::string title;
  std::vector<Chart> charts{};

  /// Without the curves that have no value, and not at all if nothing differs from 0.
  void add(Chart chart);
};

} // namespace fissura::detail
