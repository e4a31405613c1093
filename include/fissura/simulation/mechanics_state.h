#pragma once

#include <fissura/discretization/cell_fields.h>
#include <fissura/discretization/spaces/strain_points.h>

namespace fissura::detail {

/// Whether a share of a cell, such as Deformation::closed, decides what the cell is said to do.
inline bool is_mostly(double share) {
  return share > 0.5;
}

template <int dim>
struct MechanicsState {
  NodalVectors<dim> displacement;
  Deformation deformation;
};

} // namespace fissura::detail
