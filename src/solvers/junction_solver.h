#pragma once

#include "point_tangents.h"

#include <vector>

namespace fissura::detail {

/// Solves the contact of each junction alone, between two steps of Newton's method. A junction is
/// a group of points that share nodes, or a single point. Springs stand in for the rock around it.
///
/// Where fractures meet, the constraints depend on each other, and a multiplier may have to change
/// much before any node moves. The augmented Lagrangian takes many updates for that, which here
/// cost no solve of the whole body. A junction that spans ranks is left out.
class JunctionSolver {
public:
  /// Collective.
  explicit JunctionSolver(const ContactSystem& system);

  /// After a step. Vectors are by row of B.
  struct State {
    const ContactConditions& conditions;
    const Vector &compliance, &closures, &forces, &violations;
    const Vector& balanced; ///< The forces that the step has put the rock in equilibrium with.

    double target; ///< The error that is allowed [m].
  };

  /// Moves the nodes and sets the multipliers of each junction that misses the target.
  void solve(const State& state, Vector& x, Vector& multipliers) const;

  /// A column of a point's rows of B.
  struct Term {
    Index unknown; ///< Among those of its junction.
    PointVector weights;
  };
  struct Junction {
    std::vector<Index> points, unknowns;
    std::vector<std::vector<Term>> terms; ///< By point.
    std::vector<double> stiffness;        ///< A's diagonal.
  };

private:
  int rows_;
  std::vector<Junction> junctions_;
};

} // namespace fissura::detail
