#pragma once

#include <fissura/base/geometry.h>

namespace fissura::detail {

template <int dim>
inline constexpr int n_rigid_motions = dim == 2 ? 3 : 6;

/// The translations along the axes, then the rotations about them, at `arm` from the pivot.
template <int dim>
Vec<dim> rigid_motion(int motion, const Vec<dim>& arm) {
  if (motion < dim)
    return dealii::Point<dim>::unit_vector(motion);
  if constexpr (dim == 2)
    return dealii::cross_product_2d(arm);
  else
    return dealii::cross_product_3d(Point::unit_vector(motion - 3), arm);
}

} // namespace fissura::detail
