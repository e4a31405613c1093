#pragma once

#include <numeric>
#include <vector>

namespace fissura {

/// Mean rates of a quantity over a step [per second; in 2D also per metre].
struct TransportBalance {
  // By Model::outlet_names():
  std::vector<double> outflow; ///< Net, by the flow and by conduction.
  /// The mean value of the water that leaves, or NaN; in a well, that of its mixture.
  std::vector<double> value;

  double sources = 0; ///< With what the sources of fluid carry.
  double decay = 0;
  double storage_change = 0;

  double imbalance() const {
    return sources - decay - storage_change - std::accumulate(outflow.begin(), outflow.end(), 0.0);
  }
};

} // namespace fissura
