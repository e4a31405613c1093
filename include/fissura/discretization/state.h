#pragma once

#include <fissura/base/geometry.h>
#include <fissura/discretization/cell_fields.h>

#include <array>
#include <cmath>

namespace fissura::detail {

/// All unknowns at one time, by local entity. Vectors are in the mesh's axes.
template <int dim>
struct State {
  int step = 0;
  double time = 0;
  Heads heads;
  std::vector<double> traces;                    ///< Piezometric heads.
  std::vector<std::array<double, 2>> wall_heads; ///< In the rock at each wall of a fracture cell.
  std::vector<Vec<dim>> displacement;            ///< By node.
  Deformation deformation;

  /// By row of the owned contact points. If it is empty, the cells' tractions give a first guess.
  std::vector<double> contact_forces;
  std::vector<Vec<dim>> shear_traction; ///< By fracture cell.
  /// At t = 0, by fracture cell and Mesh::corner_order(). Closure laws count from there.
  std::vector<std::array<double, dim>> initial_contact_pressure;

  // For the choice of steps:
  Heads head_rates;             ///< Over the last step; of cells only.
  double planned_time = 0;      ///< The last planned end of a step that was reached.
  double step_limit = HUGE_VAL; ///< s
};

} // namespace fissura::detail
