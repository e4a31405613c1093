#include <fissura/io/results/result_writer.h>

#include "../escaping.h"
#include "../output_file.h"
#include "field_output.h"
#include "result_files.h"
#include "result_folder.h"
#include "sample_tables.h"
#include "standard_fields.h"

#include <fissura/base/errors.h>

#include <fstream>

namespace fissura {
namespace {

enum Table { probe_table, line_table, balance_table, convergence_table, n_tables };
constexpr std::array<const char*, n_tables> table_names{"probes.csv", "lines.csv", "balance.csv",
                                                        "convergence.csv"};

std::string balance_header(const Model& model) {
  std::string header = "step,time,step_size";
  for (const auto& name : model.boundary_names())
    header += "," + detail::csv_field("outflow_" + name);
  return header + ",sources,storage_change,imbalance\n";
}

std::string balance_row(const StepReport& report) {
  std::vector<double> values{report.time, report.step_size};
  const FluidBalance& balance = report.balance;
  values.insert(values.end(), balance.outflow.begin(), balance.outflow.end());
  values.insert(values.end(), {balance.sources, balance.storage_change, balance.imbalance()});
  std::string row = std::to_string(report.step);
  for (const double value : values)
    row.append(",") += detail::exact_text(value);
  return row + "\n";
}

std::string collection(const std::string& series, const std::vector<double>& times) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (Index i = 0; i < count(times); ++i)
    text += concat("<DataSet timestep=\"", detail::exact_text(times[i]), "\" file=\"",
                   detail::series_file_name(series, i), "\"/>\n");
  return text + "</Collection>\n</VTKFile>\n";
}

} // namespace

template <int dim>
struct ResultWriter<dim>::Files {
  Files(const SimulationBase<dim>& simulation, OutputOptions given)
      : solution(simulation.solution()), comm(simulation.mesh().comm), options(std::move(given)),
        probes(simulation.mesh(), options.probes), lines(simulation.mesh(), options.lines),
        further(detail::further_fields(solution, options.extra_fields)) {}

  /// Collective.
  void append(const std::array<std::string, n_tables>& rows) {
    if (folder.empty())
      throw Error("ResultWriter::open() must be called before the first step.");
    on_root(comm, [&] {
      for (int table = 0; table < n_tables; ++table) {
        tables[table]->write(rows[table]);
        tables[table]->flush();
        sizes[table] += static_cast<double>(rows[table].size());
      }
    });
  }

  bool is_output_time(double time) const {
    const auto wanted = options.times.value_or(std::vector<double>{0, end_time});
    return std::any_of(wanted.begin(), wanted.end(), [&](double t) { return same_time(t, time); });
  }

  void write_collections() const {
    on_root(comm, [&] {
      detail::write_file(folder / "rock.pvd", collection("rock", written_times));
      detail::write_file(
          folder / "fractures.pvd",
          collection("fractures", has_fractures() ? written_times : std::vector<double>()));
    });
  }

  void write_series() {
    const Index index = count(written_times);
    std::vector<OutputField> fields = detail::standard_fields<dim>(solution.model());
    fields.insert(fields.end(), further.begin(), further.end());
    detail::write_fields(solution, Medium::rock, fields,
                         folder / detail::series_file_name("rock", index));
    if (has_fractures())
      detail::write_fields(solution, Medium::fracture, fields,
                           folder / detail::series_file_name("fractures", index));
    written_times.push_back(solution.time());
    write_collections();
  }

  std::array<std::string, n_tables> headers() const {
    return {probes.header(further), lines.header(further), balance_header(solution.model()),
            "step,time,iteration,rock_residual,fracture_residual,aperture_residual,"
            "flow_iterations,mechanics_iterations,hessian_products,closed_cells\n"};
  }

  detail::ResultFolder& hold_folder() {
    for (auto& table : tables)
      table.reset();
    return held.emplace(folder);
  }

  void open_tables() {
    for (int table = 0; table < n_tables; ++table)
      tables[table].emplace(folder / table_names[table], detail::OutputFile::Mode::append);
  }

  bool has_fractures() const { return solution.mesh().fracture_layout.n_global > 0; }

  Solution<dim> solution;
  MPI_Comm comm;
  OutputOptions options;
  detail::SampleTable<dim> probes, lines;
  std::vector<OutputField> further; ///< Besides the standard ones.
  std::filesystem::path folder;
  std::optional<detail::ResultFolder> held; ///< On rank 0. It outlives the tables.
  std::array<std::optional<detail::OutputFile>, n_tables> tables; ///< On rank 0.
  std::array<double, n_tables> sizes{}, sizes_after_step{};       ///< In bytes.
  std::vector<double> written_times;
  double end_time = 0;
  PhaseTimes times{{"output", 0}};
};

template <int dim>
ResultWriter<dim>::ResultWriter(const SimulationBase<dim>& simulation, OutputOptions options)
    : files_(std::make_unique<Files>(simulation, std::move(options))) {}

template <int dim>
ResultWriter<dim>::~ResultWriter() = default;

template <int dim>
void ResultWriter<dim>::open(const std::filesystem::path& folder) {
  Files& files = *files_;
  files.further = detail::further_fields(files.solution, files.options.extra_fields);
  files.folder = folder;
  files.sizes = {};
  on_root(files.comm, [&] {
    files.hold_folder().begin_run();
    files.open_tables();
  });
  files.append(files.headers());
  files.write_collections();
}

template <int dim>
std::vector<double> ResultWriter<dim>::bookmark() {
  on_root(files_->comm, [&] {
    for (auto& table : files_->tables)
      table->sync();
  });
  std::vector<double> mark(files_->sizes_after_step.begin(), files_->sizes_after_step.end());
  mark.insert(mark.end(), files_->written_times.begin(), files_->written_times.end());
  return mark;
}

template <int dim>
void ResultWriter<dim>::reopen(const std::filesystem::path& folder,
                               const std::vector<double>& bookmark) {
  if (bookmark.size() < n_tables)
    throw InputError("The checkpoint does not say where the result files stood.");
  if (!std::all_of(bookmark.begin(), bookmark.end(),
                   [](double x) { return x >= 0 && x < HUGE_VAL; }))
    throw InputError("The checkpoint is damaged where it says how the result files stood.");
  Files& files = *files_;
  files.further = detail::further_fields(files.solution, files.options.extra_fields);
  files.folder = folder;
  std::copy_n(bookmark.begin(), n_tables, files.sizes.begin());
  files.sizes_after_step = files.sizes;
  files.written_times.assign(bookmark.begin() + n_tables, bookmark.end());
  on_root(files.comm, [&] {
    for (int table = 0; table < n_tables; ++table) {
      const auto path = folder / table_names[table];
      std::string header;
      std::getline(std::ifstream(path), header);
      if (header + "\n" != files.headers()[table] ||
          std::filesystem::file_size(path) < files.sizes[table])
        throw InputError(
            concat("Cannot resume: '", path.string(),
                   "' is missing, cut short, or has "
                   "other columns than this case. Run without --resume to start again."));
    }
    files.hold_folder().continue_run(count(files.written_times));
    for (int table = 0; table < n_tables; ++table)
      std::filesystem::resize_file(folder / table_names[table],
                                   static_cast<std::uintmax_t>(files.sizes[table]));
    files.open_tables();
  });
  files.write_collections();
}

template <int dim>
void ResultWriter<dim>::on_plan(const std::vector<double>& step_ends) {
  files_->end_time = step_ends.empty() ? 0 : step_ends.back();
}

template <int dim>
void ResultWriter<dim>::on_iteration(const IterationReport& report) {
  const detail::TimedPhase phase(files_->times, "output");
  const auto& [rock, fractures, aperture] = report.residuals;
  std::array<std::string, n_tables> rows;
  rows[convergence_table] =
      concat(report.step, ",", detail::exact_text(report.time), ",", report.iteration, ",", rock,
             ",", fractures, ",", aperture, ",", report.work.flow_iterations, ",",
             report.work.mechanics_iterations, ",", report.work.hessian_products, ",",
             report.closed_cells, "\n");
  files_->append(rows);
}

template <int dim>
void ResultWriter<dim>::on_step(const StepReport& report) {
  Files& files = *files_;
  const detail::TimedPhase phase(files.times, "output");
  const bool is_output_time = files.is_output_time(report.time);
  files.append({files.probes.rows(files.solution, files.further),
                is_output_time ? files.lines.rows(files.solution, files.further) : "",
                report.has_balance ? balance_row(report) : "", ""});
  if (is_output_time)
    files.write_series();
  files.sizes_after_step = files.sizes;
}

template <int dim>
std::vector<double> ResultWriter<dim>::stops() const {
  return files_->options.times.value_or(std::vector<double>());
}

template <int dim>
double ResultWriter<dim>::seconds() const {
  return files_->times.at("output");
}

template class ResultWriter<2>;
template class ResultWriter<3>;

} // namespace fissura
