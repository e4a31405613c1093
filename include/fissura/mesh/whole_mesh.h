#pragma once

#include <fissura/mesh/mesh.h>

namespace fissura::detail {

/// The first entity of each kind that a rank owns.
struct RankStart {
  Index rock = 0, fracture = 0, node = 0, trace = 0;
};

/// The mesh before it is distributed. Entities are numbered as the cells first meet them, so each
/// rank owns one run of each kind.
template <int dim>
struct WholeMesh {
  Mesh<dim> mesh;
  std::vector<Index> vertex_of_node;
  std::vector<RankStart> starts; ///< By rank, and the totals last.
};

} // namespace fissura::detail
