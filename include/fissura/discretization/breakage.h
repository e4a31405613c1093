#pragma once

#include <fissura/base/parallel.h>

#include <cmath>
#include <vector>

namespace fissura {

/// What has become of the intact surfaces, by local fracture cell. It is empty without them, and
/// changes only between steps.
struct Breakage {
  /// By cell and Mesh::node_order(): the share of its strength that a node has lost.
  std::vector<double> damage;
  /// The head at which a well breaks into a cell: infinite until one is open to it, and −∞ once the
  /// cell has cracked.
  std::vector<double> breakdown_heads;
  int n_nodes = 0; ///< Of a cell.

  bool has_cracked(Index cell) const { return breakdown_heads[cell] == -HUGE_VAL; }
  void crack(Index cell) { breakdown_heads[cell] = -HUGE_VAL; }

  /// The share of its fracture energy that a cell has taken up, under linear softening.
  double broken_share(Index cell) const {
    double sum = 0;
    for (int k = 0; k < n_nodes; ++k)
      sum += damage[cell * n_nodes + k] * (2 - damage[cell * n_nodes + k]) / n_nodes;
    return sum;
  }
};

} // namespace fissura
