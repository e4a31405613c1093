#pragma once

#include <fissura/mesh/mesh.h>

#include <limits>

namespace fissura {

/// Where a point lies in the mesh.
struct Location {
  bool found = false;              ///< On any rank.
  Index cell = no_index;           ///< Set on the one rank that owns the cell.
  std::array<double, 4> weights{}; ///< Barycentric coordinates in that cell.
};

enum class Medium { rock, fracture };

/// Collective; all ranks pass the same points. A point on a shared face goes to the cell with the
/// lowest element number, whatever the partition. A fracture cell takes points that miss it by up
/// to a twentieth of its size.
template <int dim>
std::vector<Location> locate(const Mesh<dim>& mesh, const std::vector<Point>& points,
                             Medium medium);

} // namespace fissura
