#pragma once

#include <fissura/mesh/fracture_shape.h>

namespace fissura {

/// A disc, or in 2D a line, along which a hydraulic fracture may grow.
struct GrowthPlane {
  std::string region;
  std::vector<double> at{};     ///< Its centre: 3 coordinates, or 2 in 2D.
  double radius = 0;            ///< m
  std::vector<double> normal{}; ///< Default: along the least compression there.
  std::string well{};           ///< In place of `at`: one at each cluster of this well.
  std::string origin{};         ///< How messages refer to it.

  std::string description() const {
    return (origin.empty() ? "The" : origin + ": the") + " growth plane '" + region + "'";
  }

  /// Throws InputError unless it has a centre and a normal; see place_growth_planes().
  FractureShape shape(int dim) const;
};

} // namespace fissura
