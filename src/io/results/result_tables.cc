#include "result_tables.h"

#include "../escaping.h"
#include "sample_tables.h"

#include <fissura/io/results/fracture_summary.h>
#include <fissura/model/pipe_flow.h>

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
          columns[1].empty() ? released : "",
          count(model.boundaries)};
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

/// Of a well whose water has this temperature `downhole`. NaN while nothing flows.
template <int dim>
double wellhead_temperature(const Solution<dim>& solution, Index number, double downhole) {
  const Well& well = solution.model().wells[number];
  const double rate = solution.wells()[number].rate;
  if (!well.pipe || rate == 0)
    return rate == 0 ? std::nan("") : downhole;
  if (rate < 0)
    return temperature_after_pipe(solution.model(), number, rate, downhole, solution.time());
  const Mesh<dim>& mesh = solution.mesh();
  return well.temperature.is_set() ? well.temperature.scalar(mesh.site_at(
                                         path_of<dim>(well, mesh.frame)[0], {}, solution.time()))
                                   : std::nan("");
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
  const bool has_pipes = model.initial_temperature.is_set() &&
                         std::any_of(model.wells.begin(), model.wells.end(),
                                     [](const Well& well) { return well.pipe.has_value(); });
  header += has_pipes ? ",wellhead_temperature" : "";
  return {
      "wells.csv", model.wells.empty() ? "" : header,
      [solution, quantities, has_pipes](const StepReport& report, bool) {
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
          if (has_pipes) // its temperature is the first of the quantities
            values.push_back(
                wellhead_temperature(solution, i, values[values.size() - quantities.size()]));
          text += named_row(report.time, now.wells[i].name, values);
        }
        return text;
      }};
}

/// One row for each section of a well and each fracture that it is open to, and one for its rock.
template <int dim>
std::string inflow_rows(const Solution<dim>& solution) {
  struct Inflow {
    Index well, section, fracture;
    double distance, rate;
  };
  const Model& model = solution.model();
  const WholeFractures wholes(solution.mesh());
  std::vector<Inflow> inflows;
  for (const WellFlow& flow : solution.flow_state().well_flows)
    inflows.push_back({flow.well, flow.section,
                       flow.medium == Medium::rock ? wholes.size() : wholes.of[flow.cell],
                       flow.distance, flow.rate});
  struct Sum {
    double rate = 0, nearest = HUGE_VAL, farthest = 0;
  };
  std::map<std::array<Index, 3>, Sum> sums;
  for (const Inflow& inflow : gather_records(inflows, solution.mesh().comm)) {
    Sum& sum = sums[{inflow.well, inflow.section, inflow.fracture}];
    sum = {sum.rate + inflow.rate, std::min(sum.nearest, inflow.distance),
           std::max(sum.farthest, inflow.distance)};
  }
  const std::vector<WellSection> sections = sections_of(model.wells);
  std::string text;
  for (const auto& [key, sum] : sums) {
    const auto [well, section, fracture] = key;
    const Well& bore = model.wells[well];
    text += row_of(
        concat(exact_text(solution.time()), ",", csv_field(bore.name), ",",
               section == no_index ? "" : csv_field(bore.stages[sections[section].stage].name), ",",
               fracture == wholes.size() ? "rock" : csv_field(wholes.names[fracture])),
        {(sum.nearest + sum.farthest) / 2, sum.rate});
  }
  return text;
}

template <int dim>
ResultTable inflow_table(const Solution<dim>& solution) {
  return {"well_inflows.csv",
          solution.model().wells.empty() ? "" : "time,well,stage,fracture,distance,rate",
          [solution](const StepReport& report, bool) {
            return report.has_balance && !solution.wells().empty() ? inflow_rows(solution) : "";
          }};
}

template <int dim>
ResultTable fracture_table(const Solution<dim>& solution) {
  const std::string released = "time,fracture,area,slipping_share,open_share,max_slip,mean_slip,"
                               "max_aperture,mean_aperture,seismic_moment,region";
  const bool has_fractures = solution.mesh().fracture_layout.n_global > 0;
  const auto rows = [solution, has_fractures](const StepReport& report, bool) {
    std::string text;
    for (const FractureSummary& f :
         has_fractures ? summarize_fractures(solution) : std::vector<FractureSummary>()) {
      std::string start =
          named_row(report.time, f.name,
                    {f.area, f.slipping_share, f.open_share, f.max_slip, f.mean_slip,
                     f.max_aperture, f.mean_aperture, f.seismic_moment});
      start.back() = ',';
      text += row_of(start + csv_field(f.region), {f.volume, f.broken_area, f.slipped_area});
    }
    return text;
  };
  return {"fracture_summary.csv",
          has_fractures ? released + ",volume,broken_area,slipped_area" : "",
          rows,
          {},
          released,
          3};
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
          support_table(solution.model()),
          inflow_table(solution)};
}

template std::vector<ResultTable> result_tables(const Solution<2>&, const OutputOptions&,
                                                const std::vector<OutputField>&);
template std::vector<ResultTable> result_tables(const Solution<3>&, const OutputOptions&,
                                                const std::vector<OutputField>&);

} // namespace fissura::detail
