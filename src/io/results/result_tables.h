#pragma once

#include <fissura/io/results/output_options.h>
#include <fissura/simulation/observer.h>

namespace fissura::detail {

/// One CSV file of a run. Its functions are collective, and return whole lines.
struct ResultTable {
  std::string file_name;
  std::string header; ///< Empty if the run has no such file.
  std::function<std::string(const StepReport&, bool is_output_time)> step_rows{};
  std::function<std::string(const IterationReport&)> iteration_rows{};
  /// That of an earlier release, which lacked so many numbers at the end. A run that was begun with
  /// it keeps its columns.
  std::string released_header{};
  int n_later_columns = 0;
};

/// Collective. All tables, in the order of a bookmark. They refer to `further`, the fields besides
/// the standard ones. Throws InputError for a probe or a line outside the mesh.
template <int dim>
std::vector<ResultTable> result_tables(const Solution<dim>& solution, const OutputOptions& options,
                                       const std::vector<OutputField>& further);

} // namespace fissura::detail
