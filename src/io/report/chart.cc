#include "chart.h"

#include "page_text.h"
#include "run_record.h"
#include "size_budget.h"

namespace fissura::detail {

void ChartGroup::add(Chart chart) {
  std::vector<Curve> kept;
  bool is_zero = true;
  for (Curve& curve : chart.curves)
    if (curve.peak() >= 0) {
      is_zero &= curve.largest() == 0;
      kept.push_back(std::move(curve));
    }
  if (is_zero)
    return;
  if (count(kept) > budget::curves_per_chart)
    chart.title += concat(" (the largest ", budget::curves_per_chart, " of ", kept.size(), ")");
  keep_largest(kept, budget::curves_per_chart);
  chart.curves = std::move(kept);
  charts.push_back(std::move(chart));
}

std::string Chart::to_html(int most_points, double end_time, int dimension) const {
  double largest = 0;
  bool has_one_time = axis == Axis::time;
  for (const Curve& curve : curves) {
    largest = std::max(largest, curve.largest());
    has_one_time &= curve.x.size() == 1;
  }
  const DisplayUnit unit = display_unit(measure, largest, dimension);
  const std::string heading =
      "<h3>" + title + (unit.name.empty() ? "" : " [" + unit.name + "]") + "</h3>";
  if (has_one_time) {
    std::string rows;
    for (const Curve& curve : curves)
      rows += concat("<tr><th>", name_markup(curve.name), "</th><td>",
                     readable_number(unit.from_si(curve.y[0])), "</td></tr>");
    return "<figure class='values'>" + heading + "<table>" + rows + "</table></figure>\n";
  }

  const DisplayUnit x_unit =
      axis == Axis::time ? display_unit(Measure::time, end_time) : DisplayUnit();
  std::vector<std::vector<double>> lists;
  std::string legend;
  for (Curve curve : curves) {
    curve.thin(most_points);
    std::vector<double>& numbers = lists.emplace_back();
    for (std::size_t i = 0; i < curve.x.size(); ++i) {
      numbers.push_back(with_digits(x_unit.from_si(curve.x[i])));
      numbers.push_back(with_digits(unit.from_si(curve.y[i])));
    }
    legend += "<span><i></i>" + name_markup(curve.name) + "</span>";
  }
  const std::string x_label = axis == Axis::time         ? "time [" + x_unit.name + "]"
                              : axis == Axis::distance   ? "distance [m]"
                              : axis == Axis::g_function ? "Nolte’s G-function"
                                                         : "coupling iteration of the run";
  return concat("<figure class='chart", axis == Axis::time ? " in-time" : "",
                is_logarithmic ? " logarithmic" : "", "' data-x='", x_label, "' data-points='",
                json_text(lists), "'>", heading, "<figcaption>", legend,
                "</figcaption></figure>\n");
}

} // namespace fissura::detail
