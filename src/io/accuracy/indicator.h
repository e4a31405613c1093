#pragma once

#include <fissura/mesh/bisection.h>

#include <string>

namespace fissura::detail {

/// Where one cause of error lies, on rank 0.
struct Indicator {
  struct Cell {
    int dim;
    GlobalIndex number;
    double part; ///< Of the error, in any unit.
  };

  std::string name;
  double error; ///< About the relative error that it causes, to within a factor of a few.
  double order; ///< A cell's part falls with this power of its size.
  std::vector<Cell> cells{};

  /// By this error, it is not worth refining for.
  static double negligible(double tolerance) { return tolerance / 16; }
};

/// The cheapest halvings that should divide the error of each indicator by `reduction`.
Halvings halvings_for(const std::vector<Indicator>& indicators, const MeshData& mesh,
                      double reduction, double tolerance);

} // namespace fissura::detail
