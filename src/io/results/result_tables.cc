#include "result_tables.h"

#include "../escaping.h"
#include "sample_tables.h"

#include <fissura/io/results/fracture_summary.h>

namespace fissura::detail {
namespace {

std::string row_of(std::string start, const std::vector<double>& values) {
  for (const double value : values)
    start.append(",") += std::isnan(value) ? "" : exact_text(value);
  return start + "\n";
}

std::string named_row(double time, const std::string& name, const std::vector<double>& values) {
  return row_of(exact_text(time) + "," + csv_field(name), values);
}

/// NaN for a field of the mesh, which has no value away from its elements.
double value_or_none(const Field& field, const Site& site) {
  try {
    return field.scalar(site);
  } catch (const InputError&) {
    return std::nan("");
  }
}

ResultTable balance_table(const Model& model) {
  const std::vector<std::string> names = model.outlet_names();
  std::array<std::string, 3> columns;
  for (std::size_t i = 0; i < names.size(); ++i) {
    columns[i < model.boundaries.size() ? 0 : 1] += "," + csv_field("outflow_" + names[i]);
    columns[2] += "," + csv_field("inflow_" + names[i]);
  }
  const std::string released =
      "step,time,step_size" + columns[0] + ",sources,storage_change,imbalance";
  const auto rows = [](const StepReport& report, bool) {
    const FluidBalance& balance = report.balance;
    std::vector<double> values{report.time, report.step_size};
    for (const auto& part : {balance.outflow,
                             {balance.sources, balance.storage_change, balance.imbalance()},
                             balance.inner_outflow,
                             balance.inflow})
      values.insert(values.end(), part.begin(), part.end());
    return report.has_balance ? row_of(std::to_string(report.step), values) : "";
  };
  return {"balance.csv",
          released + columns[1] + columns[2],
          rows,
          {},
          columns[1].empty() ? released : ""};
}

/// Of the added equation `quantity`, if the model has it.
ResultTable transport_table(const Model& model, bool is_solved, const char* file_name,
                            const std::string& quantity) {
  std::array<std::string, 2> columns;
  for (const std::string& name : model.outlet_names()) {
    columns[0] += "," + csv_field("outflow_" + name);
    columns[1] += "," + csv_field(concat(quantity, "_", name));
  }
  return {file_name,
          is_solved ? "step,time,step_size" + columns[0] +
                          ",sources,decay,storage_change,imbalance" + columns[1]
                    : "",
          [quantity](const StepReport& report, bool) {
            const auto found = report.added_balances.find(quantity);
            if (found == report.added_balances.end())
              return std::string();
            const TransportBalance& balance = found->second;
            std::vector<double> values{report.time, report.step_size};
            for (const auto& part :
                 {balance.outflow,
                  {balance.sources, balance.decay, balance.storage_change, balance.imbalance()},
                  balance.value})
              values.insert(values.end(), part.begin(), part.end());
            return row_of(std::to_string(report.step), values);
          }};
}

ResultTable convergence_table() {
  return {"convergence.csv",
          "step,time,iteration,rock_residual,fracture_residual,aperture_residual,"
          "flow_iterations,mechanics_iterations,hessian_products,closed_cells",
          {},
          [](const IterationReport& report) {
            const auto& [rock, fractures, aperture] = report.residuals;
            return concat(report.step, ",", exact_text(report.time), ",", report.iteration, ",",
                          rock, ",", fractures, ",", aperture, ",", report.work.flow_iterations,
                          ",", report.work.mechanics_iterations, ",", report.work.hessian_products,
                          ",", report.closed_cells, "\n");
          }};
}

ResultTable force_table(const Model& model) {
  return {"forces.csv", model.has_mechanics() ? "time,boundary,force_x,force_y,force_z" : "",
          [&model](const StepReport& report, bool) {
            const std::vector<std::string> names = model.boundary_names();
            std::string text;
            for (Index i = 0; i < count(report.forces); ++i)
              text += named_row(report.time, names[i],
                                {report.forces[i][0], report.forces[i][1], report.forces[i][2]});
            return text;
          }};
}

ResultTable support_table(const Model& model) {
  return {"supports.csv",
          model.supports.empty() ? "" : "time,support,max_axial_force,max_moment,utilisation",
          [&model](const StepReport& report, bool) {
            std::string text;
            for (Index i = 0; i < count(report.supports); ++i) {
              const auto& [axial_force, moment, utilisation] = report.supports[i];
              text += named_row(report.time, model.supports[i].name,
                                {axial_force, moment, utilisation});
            }
            return text;
          }};
}

template <int dim>
ResultTable well_table(const Solution<dim>& solution) {
  const Model& model = solution.model();
  std::vector<std::pair<std::string, Field Model::*>> quantities;
  std::string header = "time,well,rate,piezometric_head,pressure,volume";
  for (const auto& [name, initial] : {std::pair("temperature", &Model::initial_temperature),
                                      std::pair("concentration", &Model::initial_concentration)})
    if ((model.*initial).is_set())
      header += "," + quantities.emplace_back(name, initial).first;
  return {
      "wells.csv", model.wells.empty() ? "" : header,
      [solution, quantities](const StepReport& report, bool) {
        const Model& now = solution.model();
        std::string text;
        for (Index i = 0; i < count(solution.wells()); ++i) {
          const WellState& well = solution.wells()[i];
          std::vector<double> values{well.rate, well.head, solution.well_pressure(i), well.volume};
          const auto path = path_of<dim>(now.wells[i], solution.mesh().frame);
          for (const auto& [name, initial] : quantities) {
            const auto found = report.added_balances.find(name);
            values.push_back(
                found != report.added_balances.end()
                    ? found->second.value[now.boundaries.size() + i]
                    : value_or_none(now.*initial,
                                    solution.mesh().site_at((path[0] + path.back()) / 2, {}, 0)));
          }
          text += named_row(report.time, now.wells[i].name, values);
        }
        return text;
      }};
}

template <int dim>
ResultTable fracture_table(const Solution<dim>& solution) {
  return {"fracture_summary.csv",
          solution.mesh().fracture_layout.n_global == 0
              ? ""
              : "time,fracture,area,slipping_share,open_share,max_slip,mean_slip,max_aperture,mean_"
                "aperture,seismic_moment,region",
          [solution](const StepReport& report, bool is_output_time) {
            std::string text;
            for (const FractureSummary& f :
                 is_output_time ? summarize_fractures(solution) : std::vector<FractureSummary>()) {
              text += named_row(report.time, f.name,
                                {f.area, f.slipping_share, f.open_share, f.max_slip, f.mean_slip,
                                 f.max_aperture, f.mean_aperture, f.seismic_moment});
              text.insert(text.size() - 1, "," + csv_field(f.region));
            }
            return text;
          }};
}

} // namespace

template <int dim>
std::vector<ResultTable> result_tables(const Solution<dim>& solution, const OutputOptions& options,
                                       const std::vector<OutputField>& further) {
  const auto samples = [&](const char* file_name, const auto& samplers, bool is_at_each_step) {
    const auto table =
        std::make_shared<const SampleTable<dim>>(solution.mesh(), samplers, options.interpolates);
    return ResultTable{
        file_name, table->header(further),
        [table, solution, &further, is_at_each_step](const StepReport&, bool is_output_time) {
          return is_at_each_step || is_output_time ? table->rows(solution, further) : "";
        }};
  };
  return {samples("probes.csv", options.probes, true),
          samples("lines.csv", options.lines, false),
          balance_table(solution.model()),
          convergence_table(),
          force_table(solution.model()),
          well_table(solution),
          fracture_table(solution),
          transport_table(solution.model(), solution.model().initial_temperature.is_set(),
                          "heat_balance.csv", "temperature"),
          transport_table(solution.model(), solution.model().initial_concentration.is_set(),
                          "tracer_balance.csv", "concentration"),
          support_table(solution.model())};
}

template std::vector<ResultTable> result_tables(const Solution<2>&, const OutputOptions&,
                                                const std::vector<OutputField>&);
template std::vector<ResultTable> result_tables(const Solution<3>&, const OutputOptions&,
                                                const std::vector<OutputField>&);

} // namespace fissura::detail
