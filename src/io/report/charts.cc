#include "charts.h"

#include "fall_off.h"
#include "page_text.h"

namespace fissura::detail {
namespace {

struct ChartedColumn {
  const char *column, *title;
  Measure measure;
};

/// Of the probes and the lines.
std::vector<ChartedColumn> sampled_columns(const Model& model) {
  return {{"pressure", "pressure", Measure::pressure},
          model.gravity.up.empty()
              ? ChartedColumn{"pressure_head", "pressure head", Measure::head}
              : ChartedColumn{"piezometric_head", "piezometric head", Measure::head},
          {"displacement_x", "displacement along x", Measure::length},
          {"displacement_y", "displacement along y", Measure::length},
          {"displacement_z", "displacement along z", Measure::length},
          {"aperture", "aperture", Measure::length},
          {"contact_pressure", "contact pressure", Measure::pressure},
          {"slip", "slip", Measure::length},
          {"slip_tendency", "slip tendency", Measure::plain},
          {"temperature", "temperature", Measure::temperature},
          {"concentration", "concentration", Measure::plain}};
}

ChartGroup charts_by_label(const char* title, const CsvTable& table,
                           const std::vector<ChartedColumn>& columns) {
  ChartGroup group{title};
  for (const auto& [column, name, measure] : columns)
    group.add({name, measure, curves_by_label(table, column)});
  return group;
}

/// The outflows, and the other terms of a balance that are not 0.
std::vector<Curve> balance_terms(const CsvTable& table) {
  std::vector<Curve> terms = net_outflows(table);
  for (const auto& [column, name] : {std::pair("sources", "(added by sources)"),
                                     {"decay", "(decayed)"},
                                     {"storage_change", "(stored)"}})
    if (Curve curve{name, table["time"], table[column]}; curve.largest() > 0)
      terms.push_back(std::move(curve));
  return terms;
}

std::vector<Curve> force_sizes(const CsvTable& table) {
  std::vector<Curve> x = curves_by_label(table, "force_x"), kept;
  const std::vector<Curve> y = curves_by_label(table, "force_y"),
                           z = curves_by_label(table, "force_z");
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t k = 0; k < x[i].y.size(); ++k)
      x[i].y[k] = std::hypot(x[i].y[k], y[i].y[k], z[i].y[k]);
    if (x[i].largest() > 0)
      kept.push_back(std::move(x[i]));
  }
  if (kept.size() == 1) // it balances the weight, or else is rounding
    kept.clear();
  return kept;
}

ChartGroup model_charts(const RunRecord& run) {
  ChartGroup group{"Whole model"};
  const std::vector<Extreme>& extremes = run.extremes;
  for (std::size_t i = 0; i < extremes.size() && !run.is_steady();) {
    const std::string title = extremes[i].title;
    Chart chart{title.substr(title.find(' ') + 1), extremes[i].measure, {}};
    for (const auto quantity = extremes[i].quantity;
         i < extremes.size() && extremes[i].quantity == quantity; ++i)
      chart.curves.push_back({extremes[i].title, extremes[i].history.x, extremes[i].history.y});
    group.add(std::move(chart));
  }
  group.add({"flow out of the rock", Measure::flow_rate, balance_terms(run.balance)});
  group.add({"resultant force on each boundary", Measure::force,
             force_sizes(CsvTable(run.folder / "forces.csv", "boundary"))});
  return group;
}

ChartGroup transport_charts(const RunRecord& run) {
  ChartGroup group{"Heat and tracer"};
  const CsvTable heat(run.folder / "heat_balance.csv"), tracer(run.folder / "tracer_balance.csv");
  group.add({"temperature of the outflows", Measure::temperature,
             curves_by_prefix(heat, "temperature_")});
  group.add({"heat flow out of the rock", Measure::power, balance_terms(heat)});
  group.add({"concentration of the outflows", Measure::plain,
             curves_by_prefix(tracer, "concentration_")});
  group.add({concat("tracer flow out of the rock [concentration × m³/s",
                    run.summary.dimension == 2 ? " per m]" : "]"),
             Measure::plain, balance_terms(tracer)});
  return group;
}

ChartGroup inflow_charts(const RunRecord& run) {
  ChartGroup group{"From the wells"};
  const CsvTable table(run.folder / "well_inflows.csv", "fracture");
  std::vector<Curve> sums;
  for (const Curve& rows : curves_by_label(table, "rate")) {
    Curve& sum = sums.emplace_back(Curve{rows.name});
    for (std::size_t i = 0; i < rows.x.size(); ++i)
      if (!sum.x.empty() && sum.x.back() == rows.x[i])
        sum.y.back() += rows.y[i];
      else
        sum.add(rows.x[i], rows.y[i]);
  }
  if (sums.size() > 1)
    group.add({"rate into each fracture", Measure::flow_rate, std::move(sums)});
  return group;
}

ChartGroup line_charts(const RunRecord& run) {
  constexpr std::size_t most_lines = 12, most_times = 8;
  const CsvTable table(run.folder / "lines.csv", "line");
  const std::vector<double>&row_times = table["time"], &distances = table["distance"];
  std::vector<double> times = row_times;
  times.erase(std::unique(times.begin(), times.end()), times.end());
  std::map<double, std::size_t> curve_at; // evenly picked, with the first and the last
  std::vector<Curve> empty_curves;
  for (std::size_t i = 0; i < most_times && !times.empty(); ++i)
    if (const double time = times[i * (times.size() - 1) / (most_times - 1)];
        curve_at.try_emplace(time, empty_curves.size()).second)
      empty_curves.push_back({run.is_steady() ? "steady" : with_unit(Measure::time, time)});

  std::vector<std::string> lines;
  std::map<std::string, std::vector<std::size_t>> rows_of;
  for (std::size_t row = 0; row < row_times.size(); ++row)
    if (curve_at.count(row_times[row]) != 0) {
      std::vector<std::size_t>& rows = rows_of[table.labels[row]];
      if (rows.empty())
        lines.push_back(table.labels[row]);
      rows.push_back(row);
    }
  ChartGroup group{lines.size() > most_lines ? concat("The first ", most_lines, " lines")
                                             : "Lines"};
  lines.resize(std::min(lines.size(), most_lines));
  for (const std::string& line : lines)
    for (const auto& [column, title, measure] : sampled_columns(run.description.model)) {
      const std::vector<double>& values = table[column];
      Chart chart{name_markup(line) + ": " + title, measure, empty_curves, Chart::Axis::distance};
      for (const std::size_t row : rows_of[line])
        if (!values.empty())
          chart.curves[curve_at[row_times[row]]].add(distances[row], values[row]);
      group.add(std::move(chart));
    }
  return group;
}

} // namespace

std::vector<ChartGroup> result_charts(const RunRecord& run) {
  return {model_charts(run),
          charts_by_label("Wells", run.wells,
                          {{"pressure", "well pressure", Measure::pressure},
                           {"rate", "injection rate", Measure::flow_rate},
                           {"temperature", "well temperature", Measure::temperature},
                           {"concentration", "well concentration", Measure::plain}}),
          inflow_charts(run),
          fall_off_charts(run),
          charts_by_label("Probes", CsvTable(run.folder / "probes.csv", "probe"),
                          sampled_columns(run.description.model)),
          charts_by_label("Fractures", CsvTable(run.folder / "fracture_summary.csv", "fracture"),
                          {{"broken_area",
                            run.summary.dimension == 2 ? "broken length [m]" : "broken area [m²]",
                            Measure::plain},
                           {"slipping_share", "area that slips", Measure::percent},
                           {"max_slip", "largest slip", Measure::length}}),
          charts_by_label("Supports", CsvTable(run.folder / "supports.csv", "support"),
                          {{"max_axial_force",
                            "largest axial force, per bolt or per metre of liner", Measure::force},
                           {"max_moment", "largest moment [N m/m]", Measure::plain},
                           {"utilisation", "utilisation", Measure::percent}}),
          transport_charts(run),
          line_charts(run)};
}

ChartGroup solver_charts(const RunRecord& run) {
  const CsvTable table(run.folder / "convergence.csv");
  const std::vector<double>&steps = table["step"], &times = table["time"];
  std::vector<double> counter(steps.size());
  std::iota(counter.begin(), counter.end(), 1.0);
  Chart residuals{"residuals", Measure::plain, {}, Chart::Axis::iteration, true};
  for (const std::string field : {"rock", "fracture", "aperture"})
    residuals.curves.push_back({field, counter, table[field + "_residual"]});

  Chart work{"iterations per step", Measure::plain, {}, Chart::Axis::time, true};
  for (const std::string solver : {"coupling", "flow", "mechanics"}) {
    const std::vector<double>& counts = table[solver + "_iterations"];
    Curve& curve = work.curves.emplace_back(Curve{solver});
    for (std::size_t row = 0; row < steps.size(); ++row) {
      if (row == 0 || steps[row] != steps[row - 1])
        curve.add(0, 0);
      curve.x.back() = times[row]; // of the last try
      curve.y.back() += counts.empty() ? 1 : counts[row];
    }
  }
  ChartGroup group{""};
  group.add(std::move(residuals));
  group.add(std::move(work));
  group.add({"closed cells",
             Measure::plain,
             {{"closed", counter, table["closed_cells"]}},
             Chart::Axis::iteration});
  group.add({"imbalance of the flow",
             Measure::flow_rate,
             {{"imbalance", run.balance["time"], run.balance["imbalance"]}}});
  return group;
}

} // namespace fissura::detail
