#include "page.h"

#include "charts.h"
#include "outcome.h"
#include "page_files.h"
#include "page_text.h"
#include "size_budget.h"

#include <fissura/base/environment.h>

namespace fissura::detail {
namespace {

std::string solver_counts(const Summary& s) {
  const auto row = [](const std::string& name, const auto& value) {
    return concat("<tr><th>", name, "</th><td>", value, "</td></tr>\n");
  };
  std::string html =
      "<table>" + row("rock cells", s.rock_cells) + row("fracture cells", s.fracture_cells) +
      row("displacement unknowns", s.displacement_unknowns) +
      row("flow unknowns", s.flow_unknowns) + row("ranks", s.ranks) + row("version", version()) +
      "</table><table>" + row("time steps", s.time_steps) +
      row("coupling iterations", s.work.coupling_iterations) +
      row("flow iterations", s.work.flow_iterations) +
      row("mechanics iterations", s.work.mechanics_iterations) +
      row("Hessian products", s.work.hessian_products) +
      row("peak memory [MB]", s.peak_memory_bytes / 1'000'000) + "</table><table>" +
      row("wall time [s]", readable_number(s.wall_seconds));
  for (const auto& [key, seconds] : s.phase_seconds) {
    std::string phase = key;
    std::replace(phase.begin(), phase.end(), '_', ' ');
    if (seconds >= 0.02 * s.wall_seconds)
      html += row(name_markup(phase) + " [s]", readable_number(seconds));
  }
  return html + "</table>";
}

/// Lays out charts for as long as they fit into the page.
class ChartLayout {
public:
  ChartLayout(const Summary& summary, std::size_t n_curves, std::size_t bytes)
      : summary_(summary), bytes_left_(bytes),
        points_per_curve_(
            std::clamp(budget::curve_points / static_cast<int>(n_curves + 1), 40, 1000)) {}

  std::string html(const ChartGroup& group) {
    std::string figures;
    int n_left_out = 0;
    for (const Chart& chart : group.charts)
      if (const auto figure = chart.to_html(points_per_curve_, summary_.time, summary_.dimension);
          figure.size() <= bytes_left_) {
        bytes_left_ -= figure.size();
        figures += figure;
      } else {
        ++n_left_out;
      }
    if (n_left_out > 0)
      figures += concat("<p>There is no room for ", n_left_out, " more. See the tables.</p>");
    return figures.empty() ? ""
                           : (group.title.empty() ? "" : "<h4>" + group.title + "</h4>") +
                                 "<section>" + figures + "</section>\n";
  }

private:
  const Summary& summary_;
  std::size_t bytes_left_;
  int points_per_curve_;
};

std::size_t count_curves(const ChartGroup& group) {
  std::size_t n = 0;
  for (const Chart& chart : group.charts)
    n += chart.curves.size();
  return n;
}

} // namespace

std::string report_page(const RunRecord& run, const Scene& scene, const Film& film) {
  // The result folder knows a report by its start, and CaseHistory reads the set-up back.
  const std::string name = name_markup(run.description.name);
  std::string page = concat(
      "<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'><title>", name,
      "</title><style>\n", page_files::style,
      "</style><meta name='viewport' content='width=device-width'></head><body>\n<h1>", name,
      "</h1>\n", outcome_html(run),
      "<h2>Pictures</h2>\n<noscript><p>The pictures and the curves need JavaScript.</p></noscript>"
      "<div id='pictures'></div>\n");
  const std::string& case_text = run.description.text;
  const std::string set_up = case_text.empty()
                                 ? ""
                                 : "<h2>Set-up</h2>\n<section><pre>" +
                                       bounded_markup(case_text, budget::case_text_bytes) +
                                       "</pre></section>\n";
  const Json pictures{
      {"scene", scene.json}, {"layers", film.layers_json()}, {"shots", film.shots_json()}};
  const std::string scripts =
      concat("<script type='application/json' id='picture-data'>", script_json(pictures),
             "</script>\n<script>", page_files::plotting_library, "</script>\n<script>",
             page_files::script, "</script>\n</body></html>\n");

  const std::vector<ChartGroup> groups = result_charts(run);
  const ChartGroup solver = solver_charts(run);
  std::size_t n_curves = count_curves(solver);
  for (const ChartGroup& group : groups)
    n_curves += count_curves(group);
  const std::size_t used = page.size() + set_up.size() + scripts.size();
  ChartLayout layout(run.summary, n_curves,
                     budget::page_bytes - std::min(used, budget::page_bytes));
  const std::string solver_figures = layout.html(solver);
  std::string curves;
  for (const ChartGroup& group : groups)
    curves += layout.html(group);
  if (!curves.empty())
    page += "<h2>Curves</h2>\n<div id='curves'>" + curves + "</div>\n";
  page += set_up + "<h2>Solver</h2>\n<section>" + solver_counts(run.summary) + "</section>\n" +
          solver_figures;
  return page.append(scripts);
}

} // namespace fissura::detail
