#pragma once

#include <fissura/base/geometry.h>

#include <algorithm>

namespace fissura::detail {

/// Its ends may coincide.
template <int dim>
double distance_to_segment(const Vec<dim>& x, const Vec<dim>& from, const Vec<dim>& to) {
  const Vec<dim> arm = x - from, chord = to - from;
  const double share = chord.norm_square() > 0 ? arm * chord / chord.norm_square() : 0;
  return (arm - std::clamp(share, 0.0, 1.0) * chord).norm();
}

} // namespace fissura::detail
