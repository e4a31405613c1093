#pragma once

#include <vector>

namespace fissura {

/// Mean rates over a step [m³/s; in 2D per metre of thickness].
struct FluidBalance {
  std::vector<double> outflow; ///< By entry of Model::boundaries.
  double sources = 0;
  double storage_change = 0;

  /// What the solvers' tolerances leave over.
  double imbalance() const {
    double rest = sources - storage_change;
    for (const double flow : outflow)
      rest -= flow;
    return rest;
  }
};

} // namespace fissura
