#include <fissura/io/run/convergence_study.h>

#include "../accuracy/first_mesh.h"
#include "../escaping.h"
#include "../output_file.h"
#include "../results/result_files.h"
#include "../tables/csv_table.h"
#include "controlled_run.h"

#include <iomanip>

namespace fissura {
namespace {

constexpr const char* study_header = "probe,quantity,estimated_error,extrapolated";

/// Differences shrink by 1/4 at second order, and more slowly at tips. Where they show no rate, it
/// is taken as that of first order.
double extrapolated(const std::vector<double>& values) {
  const std::size_t n = values.size();
  const double last = values[n - 1] - values[n - 2];
  const double seen = n > 2 ? last / (values[n - 2] - values[n - 3]) : 0;
  const double rate = seen > 0 ? std::clamp(seen, 0.25, 0.75) : 0.5;
  return values.back() + last * rate / (1 - rate);
}

/// The columns of the probes and the balance, and what else accuracy.csv lists.
void append_last_values(const std::filesystem::path& folder, const Case& description,
                        const Summary& summary, std::vector<ConvergedValue>& values) {
  const std::size_t n_probes = description.output.probes.size(),
                    n_wells = description.model.wells.size();
  const auto append = [&](const std::string& probe, const std::string& quantity, double value) {
    const auto at = std::find_if(values.begin(), values.end(), [&](const ConvergedValue& other) {
      return other.probe == probe && other.quantity == quantity;
    });
    (at != values.end() ? *at : values.emplace_back(ConvergedValue{probe, quantity, {}, 0}))
        .by_level.push_back(value);
  };
  const detail::CsvTable probes(folder / "probes.csv", "probe"), balance(folder / "balance.csv");
  for (std::size_t row = probes.labels.size() - n_probes; row < probes.labels.size(); ++row)
    for (const char* quantity :
         {"pressure_head", "pressure", "displacement_x", "displacement_y", "displacement_z",
          "aperture", "contact_pressure", "slip", "shear_traction"})
      append(probes.labels[row], quantity, probes[quantity][row]);
  double largest_flow = 0;
  for (const std::string& column : balance.header)
    if (column.find("flow_") != std::string::npos && !balance[column].empty())
      largest_flow = std::max(largest_flow, std::abs(balance[column].back()));
  const auto is_noise = [&](double flow) { return std::abs(flow) < 1e-9 * largest_flow; };
  for (const std::string& column : balance.header)
    if (column.rfind("outflow_", 0) == 0 && !balance[column].empty() &&
        !is_noise(balance[column].back()))
      append("balance", column, balance[column].back());
  const detail::CsvTable wells(folder / "wells.csv", "well");
  for (std::size_t row = wells.labels.size() - n_wells; row < wells.labels.size(); ++row)
    append("well " + wells.labels[row], "pressure", wells["pressure"][row]);
  constexpr std::string_view probe = "probe ";
  for (const EstimatedQuantity& row : summary.quantities)
    if (row.subject.rfind(probe, 0) != 0 && row.quantity != "flow")
      append(row.subject, row.quantity, row.value);
    else if (row.quantity == "temperature" || row.quantity == "concentration")
      append(row.subject.substr(probe.size()), row.quantity, row.value);
}

bool says_nothing(const ConvergedValue& value) {
  return std::none_of(value.by_level.begin(), value.by_level.end(),
                      [](double number) { return std::abs(number) > 0; });
}

std::string as_csv(const ConvergenceStudy& study) {
  std::string text = study_header;
  for (Index level = 0; level < count(study.levels); ++level)
    text += concat(",level_", level);
  for (const ConvergedValue& value : study.values) {
    text +=
        concat("\n", detail::csv_field(value.probe), ",", detail::csv_field(value.quantity), ",",
               detail::exact_text(value.estimated_error()), ",", detail::exact_text(value.limit));
    for (const double number : value.by_level)
      text += "," + detail::exact_text(number);
  }
  return text + "\n";
}

} // namespace

std::string ConvergenceStudy::table() const {
  int width = 12;
  for (const ConvergedValue& value : values)
    width = std::max(width, count(value.probe) + count(value.quantity) + 2);
  const auto label = [&](const std::string& text) {
    return concat(std::left, std::setw(width), text);
  };
  const auto column = [](const auto& entry) {
    return concat(std::setw(14), std::setprecision(5), entry);
  };
  std::string cells = label("Rock cells"), steps = label("Time steps"), rows;
  for (const Summary& level : levels) {
    cells += column(level.rock_cells);
    steps += column(level.time_steps);
  }
  for (const ConvergedValue& value : values) {
    rows += label(value.probe + " " + value.quantity);
    for (const double number : value.by_level)
      rows += column(number);
    const double error = value.estimated_error();
    rows += concat(column(value.limit), "  ", std::showpos, std::setprecision(2), error);
    rows += std::abs(error) < std::abs(value.limit)
                ? concat(" (", std::fixed, std::setprecision(1),
                         100 * std::abs(error / value.limit), " %)\n")
                : "\n";
  }
  return cells + "\n" + steps + column("Extrapolated") + "  Estimated error of the first\n" + rows;
}

ConvergenceStudy study_convergence(const Case& description, const RunOptions& options, int levels) {
  constexpr GlobalIndex most_cells_by_default = 500'000;
  if (levels < 0 || levels == 1)
    throw InputError(concat("A convergence study needs at least 2 levels, not ", levels, "."));
  on_root(options.comm, [&] {
    detail::refuse_unless_replaceable(options.folder / "converge.csv", study_header,
                                      description.inputs());
  });
  ConvergenceStudy study;
  Case finer = description;
  RunOptions run = options;
  for (int level = 0; level < (levels > 0 ? levels : 3); ++level) {
    if (levels == 0 && level == 2 &&
        study.levels[1].rock_cells << study.levels[1].dimension >
            most_cells_by_default / (study.levels[1].order == 2 ? 4 : 1))
      break;
    run.folder = options.folder / concat("level_", level);
    MeshData last_mesh;
    study.levels.push_back(detail::run_case_with(finer, run, &last_mesh));
    finer.solver.mechanics.order = study.levels[0].order;
    if (detail::refines_mesh(finer)) {
      finer.schedule.tolerance = detail::step_tolerance(finer, study.levels[0].passes);
      finer.mesh.data = std::make_shared<const MeshData>(std::move(last_mesh));
      finer.accuracy.control = Accuracy::Control::automatic;
      finer.output.interpolates = true;
      run.refinements = 0;
    }
    ++run.refinements;
    finer.schedule.tolerance = detail::step_tolerance(finer, 0);
    on_root(options.comm, [&] {
      append_last_values(run.folder, description, study.levels.back(), study.values);
    });

    // The ends of the steps, not the intervals, as a given step may exceed its interval.
    const std::vector<double> ends = finer.schedule.step_ends();
    finer.schedule.intervals.clear();
    for (std::size_t i = 0; i < ends.size(); ++i)
      finer.schedule.intervals.push_back({ends[i], (ends[i] - (i > 0 ? ends[i - 1] : 0)) / 2});
    if (finer.schedule.tolerance)
      *finer.schedule.tolerance /= 2;
  }
  on_root(options.comm, [&] {
    auto& values = study.values;
    const auto is_useless = [&](const ConvergedValue& value) {
      return value.by_level.size() != study.levels.size() || says_nothing(value);
    };
    values.erase(std::remove_if(values.begin(), values.end(), is_useless), values.end());
    for (ConvergedValue& value : values)
      value.limit = extrapolated(value.by_level);
    detail::write_file(options.folder / "converge.csv", as_csv(study));
  });
  return study;
}

} // namespace fissura
