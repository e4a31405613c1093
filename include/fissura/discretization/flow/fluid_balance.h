#pragma once

#include <cmath>
#include <vector>

namespace fissura {

/// Mean rates over a step [m³/s; in 2D per metre of thickness].
struct FluidBalance {
  std::vector<double> outflow; ///< By entry of Model::boundaries.
  double sources = 0;
  double storage_change = 0;
  std::vector<double> inner_outflow{}; ///< Into the wells, and then into the excavations.
  /// By Model::outlet_names(): the part of its flow that enters the rock. Outflows are net of it.
  std::vector<double> inflow{};

  /// The sum of all outflows, without their signs.
  double exchange() const {
    double sum = 0;
    for (const auto* flows : {&outflow, &inner_outflow})
      for (const double flow : *flows)
        sum += std::abs(flow);
    return sum;
  }

  /// What the solvers' tolerances leave over.
  double imbalance() const {
    double rest = sources - storage_change;
    for (const double flow : outflow)
      rest -= flow;
    for (const double flow : inner_outflow)
      rest -= flow;
    return rest;
  }
};

} // namespace fissura
