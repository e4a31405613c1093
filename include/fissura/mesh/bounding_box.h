#pragma once

#include <fissura/mesh/mesh.h>

namespace fissura::detail {

/// Collective. The lower and the upper corner, of all ranks.
template <int dim>
std::array<Vec<dim>, 2> bounding_box(const Mesh<dim>& mesh) {
  std::array<double, 2 * dim> maxima{}; // of x and of −x
  maxima.fill(-HUGE_VAL);
  for (const auto& node : mesh.nodes)
    for (int i = 0; i < 2 * dim; ++i)
      maxima[i] = std::max(maxima[i], (i < dim ? 1 : -1) * node.position[i % dim]);
  reduce_each(maxima, MPI_MAX, mesh.comm);
  std::array<Vec<dim>, 2> box;
  for (int d = 0; d < dim; ++d) {
    box[0][d] = -maxima[dim + d];
    box[1][d] = maxima[d];
  }
  return box;
}

} // namespace fissura::detail
