#include "svg_plot.h"

#include "../escaping.h"

#include <fissura/base/text.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>

namespace fissura::detail {
namespace {

constexpr double plot_left = 76, plot_right = 468, plot_top = 10, plot_bottom = 250;

/// Maps values to pixels, over a range that ends on round ticks.
class PlotAxis {
public:
  void include(double value) {
    low_ = std::min(low_, value);
    high_ = std::max(high_, value);
  }

  bool is_empty() const { return low_ > high_; }

  std::vector<double> choose_ticks(double least_step) {
    const double size = std::max(std::abs(low_), std::abs(high_));
    const double span = std::max(high_ - low_, 1e-5 * size);
    const double rough = std::max(span > 1e-290 ? span / 6 : 1, least_step);
    const double decade = std::pow(10, std::floor(std::log10(rough)));
    const double share = rough / decade;
    const double step = decade * (share <= 1 ? 1 : share <= 2 ? 2 : share <= 5 ? 5 : 10);
    const double first = std::floor(low_ / step);
    std::vector<double> ticks{first * step};
    while (ticks.size() < 2 || ticks.back() < high_)
      ticks.push_back((first + static_cast<double>(ticks.size())) * step);
    low_ = ticks.front();
    high_ = ticks.back();
    return ticks;
  }

  double pixel(double value, double from, double to) const {
    return std::round(10 * (from + (value - low_) / (high_ - low_) * (to - from))) / 10;
  }

private:
  double low_ = HUGE_VAL, high_ = -HUGE_VAL;
};

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const char* curve_colour(std::size_t index) {
  constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                               "#e69f00", "#56b4e9", "#000000", "#999999"};
  return colours[index % colours.size()];
}

} // namespace

std::string Plot::to_html() const {
  const auto height = [&](double y) { return is_logarithmic ? std::log10(y) : y; };
  PlotAxis across, up;
  for (const Curve& curve : curves)
    for (std::size_t i = 0; i < curve.x.size(); ++i)
      if (std::isfinite(curve.x[i] + height(curve.y[i]))) {
        across.include(curve.x[i]);
        up.include(height(curve.y[i]));
      }
  if (up.is_empty())
    return "";
  const auto x_pixel = [&](double x) { return across.pixel(x, plot_left, plot_right); };
  const auto y_pixel = [&](double y) { return up.pixel(y, plot_bottom, plot_top); };

  std::string svg, legend;
  for (const double x : across.choose_ticks(0))
    svg += concat("<path class='grid' d='M", x_pixel(x), " ", plot_top, "V", plot_bottom,
                  "'/><text text-anchor='middle' x='", x_pixel(x), "' y='", plot_bottom + 16, "'>",
                  x + 0.0, "</text>\n");
  for (const double y : up.choose_ticks(is_logarithmic ? 1 : 0))
    svg += concat("<path class='grid' d='M", plot_left, " ", y_pixel(y), "H", plot_right,
                  "'/><text text-anchor='end' x='", plot_left - 5, "' y='", y_pixel(y) + 4, "'>",
                  std::setprecision(7), is_logarithmic ? "1e" : "", y + 0.0, "</text>\n");
  for (std::size_t index = 0; index < curves.size(); ++index) {
    const Curve& curve = curves[index];
    const std::size_t stride = curve.x.size() / 4000 + 1; // keeps the page small
    std::string path;
    bool is_drawing = false;
    for (std::size_t i = 0; i < curve.x.size(); i += stride) {
      const bool was_drawing = is_drawing;
      is_drawing = std::isfinite(curve.x[i] + height(curve.y[i]));
      if (is_drawing) // "h0" makes a lone point visible
        path += concat(was_drawing ? "L" : "M", x_pixel(curve.x[i]), " ",
                       y_pixel(height(curve.y[i])), was_drawing ? "" : "h0");
    }
    if (path.empty())
      continue;
    svg += concat("<path class='curve", curve.x.size() == 1 ? " dot" : "", "' stroke='",
                  curve_colour(index), "' d='", path, "'/>\n");
    legend += concat("<span><i style='background:", curve_colour(index), "'></i>",
                     markup_text(curve.name), "</span> ");
  }
  return concat(
      "<figure><h3>", markup_text(title), "</h3>\n<svg viewBox='0 0 490 290' role='img'>\n", svg,
      "<text text-anchor='middle' x='", (plot_left + plot_right) / 2, "' y='285'>",
      markup_text(x_label), "</text></svg>\n<figcaption>", legend, "</figcaption></figure>\n");
}

} // namespace fissura::detail
