#pragma once

#include <fissura/base/connected_components.h>

#include <fissura/mesh/mesh.h>

namespace fissura::detail {

/// Collective. The sets of `is_member` fracture cells that hang together by their edges. `cells`
/// has one value per fracture cell.
template <int dim>
Components fracture_clusters(const Mesh<dim>& mesh, const DistributedSpace& cells,
                             const std::vector<char>& is_member) {
  DisjointSets links(is_member.size());
  std::vector<Index> cell_at_edge(mesh.edges.size(), no_index);
  std::vector<char> is_left_out(is_member.size());
  for (Index c = 0; c < count(is_member); ++c) {
    is_left_out[c] = is_member[c] == 0 ? 1 : 0;
    for (int k = 0; k < dim && is_member[c] != 0; ++k)
      if (const Index other = std::exchange(cell_at_edge[mesh.fractures[c].edges[k]], c);
          other != no_index)
        links.unite(c, other);
  }
  return connected_components(links, is_left_out, mesh.fracture_layout, cells);
}

} // namespace fissura::detail
