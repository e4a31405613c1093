#pragma once

#include <fissura/base/connected_components.h>
#include <fissura/mesh/mesh.h>

namespace fissura::detail {

/// Collective. The sets of rock cells that hang together by their faces, without those that are
/// `is_left_out`. A fracture cell between two of them counts if `joins(cell)`.
template <int dim, class Predicate>
Components rock_pieces(const Mesh<dim>& mesh, const std::vector<char>& is_left_out,
                       Predicate joins) {
  DisjointSets links(mesh.rock.size());
  std::vector<Index> cell_at_face(mesh.trace_layout.n_local(), no_index);
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (int i = 0; i <= dim && is_left_out[c] == 0; ++i) {
      const Index other = std::exchange(cell_at_face[mesh.rock[c].traces[i]], c);
      const Index fracture = mesh.rock[c].fractures[i];
      if (other != no_index && (fracture == no_index || joins(fracture)))
        links.unite(c, other);
    }
  return connected_components(links, is_left_out, mesh.rock_layout,
                              DistributedSpace(mesh.rock_layout, 1, mesh.comm));
}

} // namespace fissura::detail
