#pragma once

#include <fissura/base/sort_unique.h>
#include <fissura/discretization/spaces/p0_space.h>

namespace fissura::detail {

/// The rock and fracture cells as one set of nodes, and the places where their sides meet. Nodes
/// have the local numbers of `layout`, whose global ones are those of a P0Space.
template <int dim>
class CellGraph {
public:
  static constexpr int n = dim + 1;

  struct Node {
    Medium medium;
    Index cell;
  };

  /// Side `number` of a node. A fracture's side `dim` is its outer face.
  struct Side {
    Index node;
    int number;

    Index index() const { return node * n + number; }
  };

  /// A face between rock cells, an outer face, or an edge of fractures.
  struct Junction {
    Index first_side, end_side;
    Index trace;
    Index face = no_index, edge = no_index; ///< Of Mesh::boundary and Mesh::edges.
  };

  struct Wall {
    Side rock;
    Index fracture; ///< A node.
    int number;     ///< 0 or 1.
  };

  struct SideShape {
    Vec<dim> area; ///< Outward. That of a fracture cell is per width.
    Vec<dim> arm;  ///< From the cell's centre to its own.
  };

  /// Collective. It refers to the mesh, and holds what touches an owned cell.
  explicit CellGraph(const Mesh<dim>& mesh)
      : layout(layout_of(mesh, P0Space<dim>(mesh), of_rock, of_fracture)),
        scalars(layout, 1, mesh.comm), nodes(layout.n_local()), measures(nodes.size()),
        shapes(nodes.size() * n) {
    std::vector<std::pair<Index, Index>> by_trace; // with the side's index
    for (Index c = 0; c < count(mesh.rock); ++c) {
      const auto& cell = mesh.rock[c];
      add_node(mesh, {Medium::rock, c}, of_rock[c], cell);
      for (int i = 0; i < n; ++i)
        if (const Index f = cell.fractures[i]; f == no_index)
          by_trace.emplace_back(cell.traces[i], of_rock[c] * n + i);
        else if (layout.owns(of_rock[c]) || layout.owns(of_fracture[f]))
          walls.push_back({{of_rock[c], i}, of_fracture[f], mesh.wall_of(cell, i)});
    }
    std::vector<Junction> at_trace(mesh.trace_layout.n_local());
    for (Index f = 0; f < count(mesh.boundary); ++f)
      at_trace[mesh.boundary[f].trace].face = f;
    for (Index c = 0; c < count(mesh.fractures); ++c) {
      const auto& cell = mesh.fractures[c];
      add_node(mesh, {Medium::fracture, c}, of_fracture[c], cell);
      for (int k = 0; k < dim; ++k) {
        by_trace.emplace_back(mesh.edges[cell.edges[k]].trace, of_fracture[c] * n + k);
        at_trace[by_trace.back().first].edge = cell.edges[k];
      }
      if (cell.n_walls == 1)
        by_trace.emplace_back(cell.trace, of_fracture[c] * n + dim);
    }
    std::sort(by_trace.begin(), by_trace.end());
    for (auto first = by_trace.begin(), end = first; first != by_trace.end(); first = end) {
      end = std::find_if(first, by_trace.end(),
                         [&](const auto& entry) { return entry.first != first->first; });
      if (!layout.owns(first->second / n))
        continue;
      Junction& junction = junctions.emplace_back(at_trace[first->first]);
      junction.trace = first->first;
      junction.first_side = count(sides);
      for (auto at = first; at != end; ++at)
        sides.push_back({at->second / n, at->second % n});
      junction.end_side = count(sides);
    }
  }

  template <class Values>
  std::vector<double> gather(const Values& values) const {
    std::vector<double> by_node(nodes.size());
    for (Index i = 0; i < count(nodes); ++i)
      by_node[i] =
          (nodes[i].medium == Medium::rock ? values.rock : values.fractures)[nodes[i].cell];
    return by_node;
  }

  CellValues scatter(const std::vector<double>& by_node) const {
    CellValues values{std::vector<double>(of_rock.size()), std::vector<double>(of_fracture.size())};
    for (Index i = 0; i < count(nodes); ++i)
      (nodes[i].medium == Medium::rock ? values.rock : values.fractures)[nodes[i].cell] =
          by_node[i];
    return values;
  }

  std::vector<Index> of_rock, of_fracture; ///< The node of each local cell.
  IndexLayout layout;
  DistributedSpace scalars;
  std::vector<Node> nodes;
  std::vector<double> measures;
  std::vector<SideShape> shapes; ///< By Side::index().
  std::vector<Side> sides;       ///< Of the junctions.
  std::vector<Junction> junctions;
  std::vector<Wall> walls;

private:
  static IndexLayout layout_of(const Mesh<dim>& mesh, const P0Space<dim>& space,
                               std::vector<Index>& rock, std::vector<Index>& fractures) {
    IndexLayout all;
    all.n_global = mesh.rock_layout.n_global + mesh.fracture_layout.n_global;
    all.first_owned = mesh.rock_layout.first_owned + mesh.fracture_layout.first_owned;
    all.n_owned = mesh.rock_layout.n_owned + mesh.fracture_layout.n_owned;
    for (Index c = mesh.rock_layout.n_owned; c < count(mesh.rock); ++c)
      all.ghosts.push_back(space.unknown_of(Medium::rock, c));
    for (Index c = mesh.fracture_layout.n_owned; c < count(mesh.fractures); ++c)
      all.ghosts.push_back(space.unknown_of(Medium::fracture, c));
    sort_unique(all.ghosts);
    for (Index c = 0; c < count(mesh.rock); ++c)
      rock.push_back(all.local(space.unknown_of(Medium::rock, c)));
    for (Index c = 0; c < count(mesh.fractures); ++c)
      fractures.push_back(all.local(space.unknown_of(Medium::fracture, c)));
    return all;
  }

  template <class Cell>
  void add_node(const Mesh<dim>& mesh, const Node& node, Index number, const Cell& cell) {
    const auto corners = mesh.corners(cell.nodes);
    const auto shape = mesh.shape(cell);
    nodes[number] = node;
    measures[number] = shape.measure;
    for (int i = 0; i < count(corners); ++i)
      shapes[number * n + i] = {shape.side_measure(i) * shape.side_normal(i),
                                (centroid(corners) - corners[i]) / (count(corners) - 1.0)};
  }
};

} // namespace fissura::detail
