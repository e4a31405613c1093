#pragma once

#include <string>
#include <vector>

namespace fissura::detail {

struct Plot {
  struct Curve {
    std::string name;
    std::vector<double> x, y; ///< A value that is not finite leaves a gap.
  };

  std::string title, x_label;
  std::vector<Curve> curves{};
  bool is_logarithmic = false; ///< In y.

  /// An HTML figure with inline SVG and a legend, or nothing if no point can be drawn.
  std::string to_html() const;
};

} // namespace fissura::detail
