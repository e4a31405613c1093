#pragma once

#include <fissura/base/phase_times.h>
#include <fissura/simulation/observer.h>

#include <limits>

namespace fissura {

/// A row of accuracy.csv.
struct EstimatedQuantity {
  std::string subject, quantity; ///< Such as "well north" and "temperature".
  double value = 0;              ///< At the end, in SI units.
  std::string unit;
  /// The largest at any time, relative to the quantity's largest change. NaN if not estimated.
  double error = std::numeric_limits<double>::quiet_NaN();
  double absolute_error = 0; ///< The same in its unit.

  std::string name() const { return subject + " " + quantity; }
};

/// The content of summary.json.
struct Summary {
  /// "ok", "running", "interrupted", "bad_input", "not_converged", "collapsed" or "error".
  std::string status = "running";
  std::string message; ///< Of a failure.
  int ranks = 1;
  int dimension = 0;
  GlobalIndex rock_cells = 0;
  GlobalIndex fracture_cells = 0;
  GlobalIndex displacement_unknowns = 0;
  GlobalIndex flow_unknowns = 0;
  int time_steps = 0;
  double time = 0; ///< Simulated, of the last step that converged [s].
  SolverWork work;
  double wall_seconds = 0;
  GlobalIndex peak_memory_bytes = 0; ///< Summed over the ranks.
  GlobalIndex peak_memory_bytes_of_one_rank = 0;
  PhaseTimes phase_seconds; ///< On rank 0.
  std::vector<std::string> notes;
  int order = 1;                          ///< Of the displacement.
  int passes = 1;                         ///< The sizes and the work are those of the last.
  std::string accuracy = "not_estimated"; ///< Or "reached", or "not_reached".
  std::string verdict{};                  ///< The same as a sentence, with the cause.
  std::vector<EstimatedQuantity> quantities{};

  std::string to_json() const;
  /// The verdict, and a table of the quantities with the largest errors; for a terminal.
  std::string outcome() const;
};

} // namespace fissura
