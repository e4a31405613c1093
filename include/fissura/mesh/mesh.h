#pragma once

#include <fissura/base/index_layout.h>
#include <fissura/mesh/mesh_data.h>
#include <fissura/mesh/selection.h>
#include <fissura/mesh/simplex.h>
#include <fissura/mesh/simplex_nodes.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

namespace fissura {

/// This rank's part of a mesh of rock and fractures: its own cells, then those of other ranks that
/// share a vertex with them (ghosts). All indices are local.
///
/// A *node* carries a displacement. A vertex has one rock node for each group of its cells that
/// hang together without crossing a fracture, and one fracture node if any fracture meets it. One
/// rank owns all nodes of a vertex, and holds every cell and face around it.
///
/// A *trace* carries a head: there is one per face and one per fracture edge. The trace of a
/// fracture face is the head of that fracture cell.
///
/// Side i of a simplex lies opposite its corner i.
template <int dim>
struct Mesh {
  struct Node {
    Vec<dim> position;
    Index body = 0; ///< The connected piece of the mesh that it belongs to.
    bool in_fracture = false;
  };

  struct RockCell {
    std::array<Index, dim + 1> nodes;
    std::array<Index, dim + 1> traces;
    std::array<Index, dim + 1> fractures; ///< The fracture cell on each side, or no_index.
    Tag tag;
  };

  struct FractureCell {
    std::array<Index, dim> nodes;
    /// The rock nodes at the same vertices, on each wall. A fracture on the outer boundary has one
    /// wall, and its own nodes stand in for the second.
    std::array<std::array<Index, dim>, 2> walls;
    std::array<Index, dim> edges;
    Index trace;
    int n_walls;
    Vec<dim> normal; ///< Unit, from the fracture into the rock of wall 0.
    Tag tag;
  };

  /// A side of fracture cells: a segment in 3D, a point in 2D.
  struct FractureEdge {
    std::array<Index, dim - 1> nodes;
    std::array<Index, 2> boundary_faces; ///< Rock faces of the outer boundary that it lies on.
    Index trace;
    int n_cells;
    Tag tag;
  };

  struct BoundaryFace {
    std::array<Index, dim> nodes; ///< Fracture nodes if a fracture covers the face.
    Index trace;
    Vec<dim> normal; ///< Unit, outward.
    Tag tag;
  };

  MPI_Comm comm = MPI_COMM_SELF; ///< Fissura's own duplicate; it lives as long as the original.
  Frame frame;
  RegionTable regions;
  ElementValues values;
  Index n_bodies = 0;

  std::vector<Node> nodes;
  std::vector<RockCell> rock;
  std::vector<FractureCell> fractures;
  std::vector<FractureEdge> edges;    ///< Owned with their trace.
  std::vector<BoundaryFace> boundary; ///< Owned with their trace.
  IndexLayout node_layout, trace_layout, rock_layout, fracture_layout;

  /// Of the displacement. At 2, see with_midside_nodes(), each edge has a node too.
  int order = 1;
  std::vector<std::array<Index, 2>> edge_ends{}; ///< At order 2, by node; no_index for a corner.
  /// At order 2, by corner node: its neighbours of higher number, each with the node between.
  std::vector<std::vector<std::array<Index, 2>>> midsides{};

  bool is_midside(Index node) const { return order == 2 && edge_ends[node][0] != no_index; }

  /// All nodes of the cell, wall, face or edge with these corners.
  template <std::size_t n>
  SimplexNodes<n> nodes_on(const std::array<Index, n>& ends) const {
    SimplexNodes<n> all;
    std::copy(ends.begin(), ends.end(), all.list.begin());
    for (std::size_t i = 1; i < n && order == 2; ++i)
      for (std::size_t j = 0; j < i; ++j, ++all.used)
        for (const auto& [neighbour, node] : midsides[std::min(ends[i], ends[j])])
          if (neighbour == std::max(ends[i], ends[j]))
            all.list[all.used] = node;
    return all;
  }

  template <std::size_t n>
  std::array<Vec<dim>, n> corners(const std::array<Index, n>& indices) const {
    std::array<Vec<dim>, n> result;
    for (std::size_t i = 0; i < n; ++i)
      result[i] = nodes[indices[i]].position;
    return result;
  }

  Simplex<dim, dim + 1> shape(const RockCell& cell) const {
    return Simplex<dim, dim + 1>(corners(cell.nodes));
  }
  Simplex<dim, dim> shape(const FractureCell& cell) const {
    return Simplex<dim, dim>(corners(cell.nodes));
  }

  /// The wall of a fracture cell that this side of a rock cell lies on.
  int wall_of(const RockCell& cell, int side) const {
    const FractureCell& fracture = fractures[cell.fractures[side]];
    const Vec<dim> inward = nodes[cell.nodes[side]].position - nodes[fracture.nodes[0]].position;
    return inward * fracture.normal > 0 ? 0 : 1;
  }

  /// Corners by position, as a fracture cell's own order depends on the partition.
  template <std::size_t n>
  std::array<int, n> corner_order(const std::array<Index, n>& indices) const {
    std::array<int, n> places{};
    std::iota(places.begin(), places.end(), 0);
    std::sort(places.begin(), places.end(),
              [&](int a, int b) { return comes_before(indices[a], indices[b]); });
    return places;
  }

  /// The same for all nodes.
  template <std::size_t n>
  SimplexNodes<n> node_order(const SimplexNodes<n>& indices) const {
    SimplexNodes<n> places = indices;
    for (int k = 0; k < indices.size(); ++k)
      places.list[std::count_if(indices.begin(), indices.end(),
                                [&](Index other) { return comes_before(other, indices[k]); })] = k;
    return places;
  }

  bool comes_before(Index node, Index other) const {
    const Vec<dim>&x = nodes[node].position, &y = nodes[other].position;
    return std::lexicographical_compare(&x[0], &x[0] + dim, &y[0], &y[0] + dim);
  }

  Site site_at(const Vec<dim>& position, const Tag& tag, double time) const {
    const double* given = values.has_given_numbers() ? values.columns[0].at(tag.row) : nullptr;
    return {frame.point(position),
            time,
            given != nullptr ? static_cast<GlobalIndex>(*given) : tag.number,
            frame,
            &values,
            tag.row};
  }

  /// The centre of a cell, face or edge.
  template <class Entity>
  Site site(const Entity& entity, double time = 0) const {
    return site_at(centroid(corners(entity.nodes)), entity.tag, time);
  }
};

enum class Partitioner {
  space_filling_curve, ///< Equal pieces of p4est's octree order.
  metis,               ///< Smaller interfaces; each part is then numbered along the curve.
};

/// Collective. Checks `data`, splits its nodes along the fractures, and distributes it. Only the
/// data of rank 0 is read, unless that is a MeshData::is_share. The faces that any entry of
/// `fractures` selects become fracture cells; an entry without regions selects none. Throws
/// InputError for a mesh that is not conforming. It is defined in mesh.templates.h.
template <int dim>
Mesh<dim> build_mesh(MeshData data, const std::vector<Selection>& fractures, MPI_Comm comm,
                     Partitioner partitioner = Partitioner::space_filling_curve);

} // namespace fissura
