#pragma once

#include <fissura/io/run.h>
#include <fissura/simulation/safety.h>

namespace fissura {

/// The content of safety.json.
struct Safety {
  struct Pass {
    GlobalIndex rock_cells;
    double factor;
  };

  SafetyBounds bounds; ///< On the last mesh.
  double time = 0;     ///< Of the case's last state [s].
  double error = NAN;  ///< Of the factor, by the mesh; NaN if it was not estimated.
  std::vector<Pass> passes{};
  std::string verdict{}; ///< All this as sentences.
  std::vector<std::string> notes{};

  std::string to_json() const;
};

/// Collective. Runs a case, and then find_safety() on its last state, on finer and finer meshes. A
/// case that collapses is run with more strength, and has a factor below 1. The folder gets
/// safety.json, and the mechanism as a report and as fields.
Safety assess_safety(const Case& description, const RunOptions& options);

} // namespace fissura
