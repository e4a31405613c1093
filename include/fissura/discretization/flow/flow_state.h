#pragma once

#include <fissura/discretization/cell_fields.h>

namespace fissura {

/// The water that a well's storage has taken up, with its temperature or concentration.
struct StoredWater {
  double volume = 0; ///< m³; in 2D per metre.
  double value = 0;
};

struct WellState {
  double head = 0;   ///< Piezometric [m].
  double rate = 0;   ///< Into the well, over the last step [m³/s; in 2D per metre].
  double volume = 0; ///< Of that rate, since t = 0.
  std::array<StoredWater, 2> stored{}; ///< For heat and for the tracer.
};

/// A place in a well that friction sets apart from its first point; see BoreNetwork.
struct BoreNode {
  Index well = 0;
  double drop = 0; ///< From the well's head to its own [m].
  double rate = 0; ///< Into it.
};

/// The unknowns of the hybrid method at one time, by local entity. All are piezometric heads [m].
struct FlowState {
  Heads heads;
  std::vector<double> traces;
  std::vector<std::array<double, 2>> wall_heads; ///< In the rock at each wall of a fracture cell.
  std::vector<WellState> wells{};                ///< By entry of Model::wells, on all ranks.
  /// Empty without barriers. By fracture cell and side: the head there, above that of the edge.
  std::vector<double> crossing_drops{};
  /// By fracture cell, as the flow has taken them; see FlowApertures. They may be missing [m²/s].
  std::vector<double> transmissivities{};
  std::vector<WellFlow> well_flows{}; ///< Into the owned cells, in the last solve.

  std::vector<BoreNode> bore_nodes{};

  /// Of a well, or beyond their number of a BoreNode.
  double head_in_well(Index node) const {
    if (node < count(wells))
      return wells[node].head;
    const BoreNode& own = bore_nodes[node - count(wells)];
    return wells[own.well].head - own.drop;
  }

  /// All of those.
  std::vector<double> well_heads() const {
    std::vector<double> all(wells.size() + bore_nodes.size());
    for (Index node = 0; node < count(all); ++node)
      all[node] = head_in_well(node);
    return all;
  }
};

/// What the flow over one implicit Euler step depends on.
struct FlowStep {
  double size; ///< s; infinite for steady flow.
  const Heads& old_heads;
  const Deformation& old_deformation;
  const Deformation& deformation;
  /// β (h − iterate) is added to the stored fluid. An empty Stabilization stands for none.
  const Heads& iterate;
  const Stabilization& stabilization;
};

} // namespace fissura
