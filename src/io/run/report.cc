#include "report.h"

#include "../escaping.h"
#include "../output_file.h"
#include "csv_table.h"
#include "svg_plot.h"

#include <fissura/base/environment.h>

#include <iomanip>

namespace fissura::detail {
namespace {

constexpr const char* report_style = R"(
body { font: 15px/1.45 sans-serif; color: #222; max-width: 1500px; margin: 2em auto; padding: 0 1em }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.5em }
h3 { font-size: 15px; margin: 0 }
section { display: flex; flex-wrap: wrap; gap: 1.2em; align-items: start }
figure { margin: 0; width: 480px; max-width: 100% }
figcaption, svg text { font-size: 12px }
figcaption span { display: inline-block; margin-right: .7em }
figcaption i { display: inline-block; width: 14px; height: 3px; margin: 3px }
.grid { stroke: #ddd }
.curve { fill: none; stroke-width: 1.6; stroke-linecap: round; stroke-linejoin: round }
.dot { stroke-width: 8 }
.status { padding: .6em 1em; background: #fbe3dc; white-space: pre-wrap }
.ok { background: #dff2e4 }
td { padding-right: 1.5em } td + td { text-align: right }
pre { background: #f5f5f5; padding: 1em; overflow: auto }
)";

struct TimeUnit {
  explicit TimeUnit(double end) {
    for (const auto& [unit, length] :
         {std::pair("h", 3600.0), std::pair("d", 86400.0), std::pair("yr", 31557600.0)})
      if (end >= 3 * length) {
        name = unit;
        seconds = length;
      }
  }

  std::vector<double> operator()(std::vector<double> times) const {
    for (double& time : times)
      time /= seconds;
    return times;
  }

  std::string label() const { return "time [" + name + "]"; }

  std::string name = "s";
  double seconds = 1;
};

/// A column of the probes or lines, and its title.
using SampledQuantity = std::pair<const char*, const char*>;

/// One curve for each name that `name_of` gives to rows; an empty name leaves a row out.
template <class Namer>
std::vector<Plot::Curve> curves_by_name(const std::vector<double>& x, const std::vector<double>& y,
                                        Namer name_of) {
  std::vector<Plot::Curve> curves;
  std::map<std::string, std::size_t> index_of;
  for (std::size_t row = 0; row < y.size(); ++row)
    if (const std::string name = name_of(row); !name.empty()) {
      const auto [at, is_new] = index_of.try_emplace(name, curves.size());
      Plot::Curve& curve = is_new ? curves.emplace_back() : curves[at->second];
      curve.name = name;
      curve.x.push_back(x[row]);
      curve.y.push_back(y[row]);
    }
  return curves;
}

bool is_worth_a_plot(const std::vector<double>& values) {
  return std::any_of(values.begin(), values.end(), [](double v) { return std::abs(v) > 0; });
}

constexpr std::array sampled_quantities{
    SampledQuantity("pressure_head", "pressure head [m]"),
    SampledQuantity("displacement_x", "displacement along x [m]"),
    SampledQuantity("displacement_y", "displacement along y [m]"),
    SampledQuantity("displacement_z", "displacement along z [m]"),
    SampledQuantity("aperture", "aperture [m]"),
    SampledQuantity("contact_pressure", "contact pressure [Pa]"),
    SampledQuantity("slip", "slip [m]"),
    SampledQuantity("slip_tendency", "slip tendency")};

std::string probe_plots(const CsvTable& table, const TimeUnit& unit) {
  std::string html;
  for (const auto& [column, title] : sampled_quantities)
    if (is_worth_a_plot(table[column]))
      html += Plot{
          title, unit.label(),
          curves_by_name(unit(table["time"]), table[column], [&](std::size_t row) {
            return table.labels[row];
          })}.to_html();
  return html;
}

std::string line_plots(const CsvTable& table, const TimeUnit& unit) {
  constexpr std::size_t most_lines = 12, most_times = 8;
  std::vector<double> times = table["time"];
  times.erase(std::unique(times.begin(), times.end()), times.end());
  std::map<double, std::string> shown_times; // evenly picked, with the first and the last
  for (std::size_t i = 0; i < most_times && !times.empty(); ++i) {
    const double time = times[i * (times.size() - 1) / (most_times - 1)];
    shown_times[time] = concat(time / unit.seconds, " ", unit.name);
  }
  std::vector<std::string> lines;
  for (const std::string& label : table.labels)
    if (lines.size() < most_lines && std::find(lines.begin(), lines.end(), label) == lines.end())
      lines.push_back(label);

  std::string html;
  const std::vector<double>& row_times = table["time"];
  for (const std::string& line : lines)
    for (const auto& [column, title] : sampled_quantities)
      if (is_worth_a_plot(table[column]))
        html += Plot{
            line + ": " + title, "distance [m]",
            curves_by_name(table["distance"], table[column], [&](std::size_t row) {
              const auto shown = shown_times.find(row_times[row]);
              return table.labels[row] == line && shown != shown_times.end() ? shown->second : "";
            })}.to_html();
  return html;
}

std::string convergence_plots(const CsvTable& table, const TimeUnit& unit) {
  const std::vector<double>&steps = table["step"], times = unit(table["time"]);
  std::vector<double> counter(steps.size());
  std::iota(counter.begin(), counter.end(), 1.0);
  Plot residuals{"residuals", "coupling iteration of the run", {}, true};
  for (const std::string field : {"rock", "fracture", "aperture"})
    residuals.curves.push_back({field, counter, table[field + "_residual"]});

  Plot work{"iterations per step", unit.label(), {}, true};
  for (const std::string solver : {"coupling", "flow", "mechanics"}) {
    Plot::Curve& curve = work.curves.emplace_back(Plot::Curve{solver, {}, {}});
    for (std::size_t row = 0; row < steps.size(); ++row) {
      if (row == 0 || steps[row] != steps[row - 1]) {
        curve.x.emplace_back();
        curve.y.emplace_back();
      }
      curve.x.back() = times[row];
      curve.y.back() += solver == "coupling" ? 1 : table[solver + "_iterations"][row];
    }
  }
  const Plot closed{
      "closed cells", residuals.x_label, {{"closed", counter, table["closed_cells"]}}};
  return residuals.to_html() + work.to_html() +
         (is_worth_a_plot(table["closed_cells"]) ? closed.to_html() : "");
}

std::string balance_plots(const CsvTable& table, const TimeUnit& unit,
                          const std::string& per_second, const std::string& quantity = "inflow") {
  constexpr std::size_t first_rate = 3; // after step, time and step_size
  Plot rates{"rates [" + per_second + "]", unit.label()},
      rest{"left over [" + per_second + "]", unit.label()};
  Plot values{quantity + " of the outflows", unit.label()};
  for (std::size_t i = first_rate; i < table.header.size(); ++i)
    if (const std::string& name = table.header[i];
        name.rfind("inflow_", 0) != 0 && is_worth_a_plot(table[name]))
      (name == "imbalance"                  ? rest
       : name.rfind(quantity + "_", 0) == 0 ? values
                                            : rates)
          .curves.push_back({name, unit(table["time"]), table[name]});
  return values.to_html() + rates.to_html() + rest.to_html();
}

std::string overview(const Summary& s) {
  const auto row = [](const std::string& name, const auto& value) {
    return concat("<tr><td>", name, "</td><td>", value, "</td></tr>\n");
  };
  const auto rounded = [](double value) { return concat(std::fixed, std::setprecision(1), value); };
  std::string html = "<table>" + row("dimension", s.dimension) + row("rock cells", s.rock_cells) +
                     row("fracture cells", s.fracture_cells) +
                     row("displacement unknowns", s.displacement_unknowns) +
                     row("flow unknowns", s.flow_unknowns) + row("ranks", s.ranks) +
                     row("version", version()) + "</table><table>" +
                     row("time steps", s.time_steps) +
                     row("coupling iterations", s.work.coupling_iterations) +
                     row("flow iterations", s.work.flow_iterations) +
                     row("mechanics iterations", s.work.mechanics_iterations) +
                     row("Hessian products", s.work.hessian_products) +
                     row("peak memory [MB]", s.peak_memory_bytes / 1'000'000) +
                     row("wall time [s]", rounded(s.wall_seconds)) + "</table><table>";
  for (auto [phase, seconds] : std::vector<std::pair<std::string, double>>(s.phase_seconds.begin(),
                                                                           s.phase_seconds.end())) {
    std::replace(phase.begin(), phase.end(), '_', ' ');
    html += seconds >= 0.02 * s.wall_seconds ? row(phase + " [s]", rounded(seconds)) : "";
  }
  return html + "</table>";
}

std::string report_section(const std::string& title, const std::string& content) {
  return content.empty() ? "" : "<h2>" + title + "</h2>\n<section>" + content + "</section>\n";
}

std::string preformatted(const std::string& text) {
  return text.empty() ? "" : "<pre>" + markup_text(text) + "</pre>";
}

} // namespace

void write_report(const std::filesystem::path& folder, const Case& description,
                  const Summary& summary) {
  const TimeUnit unit(summary.time);
  const std::string name = markup_text(description.name);
  const std::string status =
      summary.status == "ok" ? "The run finished."
      : summary.status == "running"
          ? "The run has not finished: it is still going, or was killed."
          : concat("The run failed (", summary.status, "). ", markup_text(summary.message));
  write_file(
      folder / "report.html",
      concat("<!DOCTYPE html>\n<html lang='en'><head><meta charset='utf-8'><title>", name,
             "</title><style>", report_style, "</style></head><body>\n<h1>", name,
             "</h1>\n<p class='status ", summary.status, "'>", status, "</p>\n<section>",
             overview(summary), "</section>\n",
             report_section("Probes", probe_plots(CsvTable(folder / "probes.csv", "probe"), unit)),
             report_section("Lines", line_plots(CsvTable(folder / "lines.csv", "line"), unit)),
             report_section("Convergence",
                            convergence_plots(CsvTable(folder / "convergence.csv"), unit)),
             report_section("Fluid balance",
                            balance_plots(CsvTable(folder / "balance.csv"), unit, "m³/s")),
             report_section("Heat balance", balance_plots(CsvTable(folder / "heat_balance.csv"),
                                                          unit, "W", "temperature")),
             report_section("Tracer balance", balance_plots(CsvTable(folder / "tracer_balance.csv"),
                                                            unit, "kg/s", "concentration")),
             report_section("Notes", preformatted(join(summary.notes, "\n"))),
             report_section("Set-up", preformatted(description.text)), "</body></html>\n"));
}

} // namespace fissura::detail
