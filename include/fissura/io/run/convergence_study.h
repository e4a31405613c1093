#pragma once

#include <fissura/io/run.h>

namespace fissura {

/// One quantity at the end of the run, on ever finer cells and steps.
struct ConvergedValue {
  std::string probe; ///< Or "balance", for the outflow of a boundary, or a subject of accuracy.csv.
  std::string quantity;
  std::vector<double> by_level; ///< The first is of the case as given.
  double limit;                 ///< Richardson's extrapolation.

  double estimated_error() const { return by_level.front() - limit; }
};

struct ConvergenceStudy {
  std::vector<Summary> levels;
  std::vector<ConvergedValue> values; ///< On rank 0.

  /// For a terminal.
  std::string table() const;
};

/// Collective. Runs a case as it is, and then with all cells and steps halved, and halved again.
/// The results go to `level_0`, `level_1`, ... in the options' folder, and the values to its
/// `converge.csv`. With 0 `levels` there are three, or two if the third would be very large.
ConvergenceStudy study_convergence(const Case& description, const RunOptions& options,
                                   int levels = 0);

} // namespace fissura
