#include <fissura/io/results/result_writer.h>

#include "../escaping.h"
#include "../output_file.h"
#include "field_output.h"
#include "open_table.h"
#include "result_files.h"
#include "result_folder.h"
#include "standard_fields.h"

#include <fissura/base/errors.h>

#include <deque>

namespace fissura {
namespace {

/// A bookmark has the sizes of so many tables, then the output times, then this mark and the sizes
/// of the other tables. Those of release 0.1 end before the mark.
constexpr int n_released_tables = 4;
constexpr double later_tables_mark = -1;

constexpr std::string_view collection_end = "</Collection>\n</VTKFile>\n";

std::string data_set(const std::string& series, Index number, double time) {
  return concat("<DataSet timestep=\"", detail::exact_text(time), "\" file=\"",
                detail::series_file_name(series, number), "\"/>\n");
}

std::string collection(const std::string& series, const std::vector<double>& times) {
  std::string text =
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (Index i = 0; i < count(times); ++i)
    text += data_set(series, i, times[i]);
  return text += collection_end;
}

} // namespace

template <int dim>
struct ResultWriter<dim>::Files {
  Files(const SimulationBase<dim>& simulation, OutputOptions given)
      : solution(simulation.solution()), comm(simulation.mesh().comm), options(std::move(given)) {
    declare();
  }

  /// Collective. Takes the simulation's present equations and model.
  void declare() {
    further = detail::further_fields(solution, options.extra_fields);
    fields = detail::standard_fields<dim>(solution.model(),
                                          solution.problem().materials.has_water_table());
    fields.insert(fields.end(), further.begin(), further.end());
    if (options.fields)
      detail::keep_fields(*options.fields, solution.model(), fields);
    tables.clear();
    for (detail::ResultTable& table : detail::result_tables(solution, options, further))
      tables.emplace_back().table = std::move(table);
  }

  /// Collective. `rows_of(table)` returns what is added to each.
  template <class Function>
  void append(Function rows_of) {
    if (folder.empty())
      throw Error("ResultWriter::open() must be called before the first step.");
    std::vector<std::string> rows;
    for (const detail::OpenTable& open : tables)
      rows.push_back(open.table.header.empty() ? "" : rows_of(open.table));
    on_root(comm, [&] {
      for (Index i = 0; i < count(rows); ++i)
        tables[i].write(std::move(rows[i]));
    });
  }

  bool is_output_time(const StepReport& report) const {
    return options.is_output_time(report.step, report.time, end_time);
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
    const bool with_displacement =
        solution.model().has_mechanics() &&
        (!options.fields ||
         std::count(options.fields->begin(), options.fields->end(), "displacement") > 0);
    detail::write_fields(solution, Medium::rock, fields, with_displacement,
                         folder / detail::series_file_name("rock", index));
    if (has_fractures())
      detail::write_fields(solution, Medium::fracture, fields, with_displacement,
                           folder / detail::series_file_name("fractures", index));
    written_times.push_back(solution.time());
    on_root(comm, [&] {
      for (const std::string series : {"rock", "fractures"})
        if (series == "rock" || has_fractures())
          detail::insert_before_end(folder / (series + ".pvd"),
                                    data_set(series, index, solution.time()), collection_end);
    });
  }

  /// On rank 0. Cuts the files back to their sizes, and starts those that have none.
  void open_tables() {
    for (detail::OpenTable& open : tables) {
      const auto path = folder / open.table.file_name;
      if (open.table.header.empty())
        continue;
      if (std::filesystem::exists(path))
        std::filesystem::resize_file(path, static_cast<std::uintmax_t>(open.size));
      open.file.emplace(path, detail::OutputFile::Mode::append);
      if (open.size == 0)
        open.write(open.table.header + "\n");
      open.size_after_step = open.size;
    }
  }

  bool has_fractures() const { return solution.mesh().fracture_layout.n_global > 0; }

  Solution<dim> solution;
  MPI_Comm comm;
  OutputOptions options;
  std::vector<OutputField> further; ///< Besides the standard ones.
  std::vector<OutputField> fields;  ///< Of the VTU files.
  std::filesystem::path folder;
  std::optional<detail::ResultFolder> held; ///< On rank 0. It outlives the tables.
  std::deque<detail::OpenTable> tables;
  std::vector<double> written_times;
  double end_time = 0;
  std::optional<StepReport> unwritten; ///< The last step, if it has been no output time.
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
  files.declare();
  files.folder = folder;
  on_root(files.comm, [&] {
    files.held.emplace(folder).begin_run();
    files.open_tables();
  });
  files.write_collections();
}

template <int dim>
void ResultWriter<dim>::open_again(const std::filesystem::path& folder) {
  Files& files = *files_;
  files.declare();
  files.folder = folder;
  on_root(files.comm, [&] {
    files.held.emplace(folder).continue_run(0);
    std::filesystem::remove(folder / detail::checkpoint_name);
    files.open_tables();
  });
  files.write_collections();
}

template <int dim>
std::vector<double> ResultWriter<dim>::bookmark() {
  std::vector<double> mark;
  on_root(files_->comm, [&] {
    for (detail::OpenTable& open : files_->tables)
      if (open.file)
        open.file->sync();
  });
  for (const detail::OpenTable& open : files_->tables)
    mark.push_back(open.size_after_step);
  std::vector<double> middle = files_->written_times;
  middle.push_back(later_tables_mark);
  mark.insert(mark.begin() + n_released_tables, middle.begin(), middle.end());
  return mark;
}

template <int dim>
void ResultWriter<dim>::reopen(const std::filesystem::path& folder,
                               const std::vector<double>& bookmark) {
  if (bookmark.size() < n_released_tables)
    throw InputError("The checkpoint does not say where the result files stood.");
  const auto first_time = bookmark.begin() + n_released_tables;
  const auto mark = std::find(first_time, bookmark.end(), later_tables_mark);
  std::vector<double> sizes(bookmark.begin(), first_time), times(first_time, mark);
  if (mark != bookmark.end())
    sizes.insert(sizes.end(), mark + 1, bookmark.end());
  for (const auto* values : {&sizes, &times})
    if (!std::all_of(values->begin(), values->end(),
                     [](double x) { return x >= 0 && x < HUGE_VAL; }))
      throw InputError("The checkpoint is damaged where it says how the result files stood.");
  Files& files = *files_;
  files.declare();
  files.folder = folder;
  files.written_times = std::move(times);
  on_root(files.comm, [&] {
    for (Index i = 0; i < std::min(count(sizes), count(files.tables)); ++i)
      if (detail::OpenTable& open = files.tables[i];
          (open.size = sizes[i]) > 0 || i < n_released_tables)
        open.check_to_resume(folder / open.table.file_name);
    files.held.emplace(folder).continue_run(count(files.written_times));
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
  files_->append([&](const detail::ResultTable& table) {
    return table.iteration_rows ? table.iteration_rows(report) : "";
  });
}

template <int dim>
void ResultWriter<dim>::on_step(const StepReport& report) {
  Files& files = *files_;
  const detail::TimedPhase phase(files.times, "output");
  const bool is_output_time = files.is_output_time(report);
  files.append([&](const detail::ResultTable& table) {
    return table.step_rows ? table.step_rows(report, is_output_time) : "";
  });
  if (is_output_time)
    files.write_series();
  files.unwritten = is_output_time ? std::nullopt : std::optional(report);
  for (detail::OpenTable& open : files.tables)
    open.size_after_step = open.size;
}

template <int dim>
void ResultWriter<dim>::catch_up() {
  Files& files = *files_;
  const std::optional<StepReport> report = std::exchange(files.unwritten, std::nullopt);
  if (!report)
    return;
  files.append([&](const detail::ResultTable& table) {
    const bool is_of_outputs =
        table.step_rows && !any_rank(!table.step_rows(*report, false).empty(), files.comm);
    return is_of_outputs ? table.step_rows(*report, true) : "";
  });
  files.write_series();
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
