#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/sort_unique.h>
#include <fissura/mesh/mesh.h>

namespace fissura {
namespace detail {

/// The edges of a mesh of order 1, as pairs of its nodes, so they are split wherever those are. An
/// edge belongs to the lower of its ends' ranks, which holds every cell around it.
template <int dim>
class MeshEdges {
public:
  using Edge = std::array<Index, 2>;

  explicit MeshEdges(const Mesh<dim>& mesh) : mesh_(mesh) {
    const auto collect = [&](const auto& cells) {
      for (const auto& cell : cells)
        for_each_edge(cell, [&](const Edge& edge) { all.push_back(edge); });
    };
    collect(mesh.rock);
    collect(mesh.fractures);
    sort_unique(all);
  }

  bool owns(const Edge& edge) const {
    const IndexLayout& layout = mesh_.node_layout;
    return layout.owns(edge[0]) && layout.global(edge[1]) >= layout.first_owned;
  }

  /// Collective. Passes a positive number from the owner of each edge to all that hold it, by way
  /// of the cells.
  template <class Cell>
  void share(const std::vector<Cell>& cells, const IndexLayout& layout,
             std::vector<double>& numbers) const {
    constexpr int most_edges = 9;
    std::vector<double> slots(cells.size() * most_edges);
    const auto for_each_slot = [&](auto visit) {
      for (std::size_t c = 0; c < cells.size(); ++c) {
        double* slot = &slots[c * most_edges];
        for_each_edge(cells[c], [&](const Edge& edge) {
          visit(edge, numbers[std::lower_bound(all.begin(), all.end(), edge) - all.begin()],
                *slot++);
        });
      }
    };
    for_each_slot(
        [&](const Edge& edge, double number, double& slot) { slot = owns(edge) ? number : 0; });
    const DistributedSpace space(layout, most_edges, mesh_.comm);
    space.add_to_owners(slots);
    space.update_ghosts(slots);
    for_each_slot([](const Edge&, double& number, double slot) { number = slot; });
  }

  std::vector<Edge> all; ///< Ascending, like the ends of each.

private:
  /// In an order that all ranks agree on.
  template <class Cell, class Visitor>
  void for_each_edge(const Cell& cell, Visitor visit) const {
    const auto visit_edges = [&](const auto& corners) {
      for (std::size_t i = 1; i < corners.size(); ++i)
        for (std::size_t j = 0; j < i; ++j)
          visit(Edge{std::min(corners[i], corners[j]), std::max(corners[i], corners[j])});
    };
    visit_edges(cell.nodes);
    if constexpr (std::is_same_v<Cell, typename Mesh<dim>::FractureCell>)
      for (const auto& wall : cell.walls)
        visit_edges(wall);
  }

  const Mesh<dim>& mesh_;
};

template <int dim>
void renumber_nodes(Mesh<dim>& mesh, const std::vector<Index>& new_number) {
  const auto renumber = [&](auto& nodes) {
    for (Index& node : nodes)
      node = new_number[node];
  };
  for (auto& cell : mesh.rock)
    renumber(cell.nodes);
  for (auto& cell : mesh.fractures)
    for (auto* nodes : {&cell.nodes, &cell.walls[0], &cell.walls[1]})
      renumber(*nodes);
  for (auto& edge : mesh.edges)
    renumber(edge.nodes);
  for (auto& face : mesh.boundary)
    renumber(face.nodes);
}

} // namespace detail

/// Collective. The same cells, faces and traces, with a node on each edge too, for a P2Space. Each
/// rank's corners keep their local numbers, and its midside nodes follow them.
template <int dim>
Mesh<dim> with_midside_nodes(const Mesh<dim>& linear) {
  if (linear.order == 2)
    return linear;
  const detail::MeshEdges<dim> edges(linear);
  const IndexLayout& corners = linear.node_layout;
  IndexLayout layout;
  layout.n_owned = corners.n_owned;
  for (const auto& edge : edges.all)
    layout.n_owned += edges.owns(edge) ? 1 : 0;
  layout.first_owned = detail::sum_over_lower_ranks(layout.n_owned, linear.comm);
  layout.n_global = sum_over_ranks<GlobalIndex>(layout.n_owned, linear.comm);

  std::vector<double> of_corner(linear.nodes.size()), of_edge(edges.all.size());
  auto next = static_cast<double>(layout.first_owned);
  for (Index node = 0; node < corners.n_owned; ++node)
    of_corner[node] = next++;
  for (Index e = 0; e < count(of_edge); ++e)
    of_edge[e] = edges.owns(edges.all[e]) ? next++ : 0;
  detail::DistributedSpace(corners, 1, linear.comm).update_ghosts(of_corner);
  edges.share(linear.rock, linear.rock_layout, of_edge);
  edges.share(linear.fractures, linear.fracture_layout, of_edge);
  for (const auto* numbers : {&of_corner, &of_edge})
    for (const double number : *numbers)
      if (number < static_cast<double>(layout.first_owned) || number >= next)
        layout.ghosts.push_back(static_cast<GlobalIndex>(number));
  std::sort(layout.ghosts.begin(), layout.ghosts.end());

  Mesh<dim> mesh = linear;
  mesh.order = 2;
  mesh.node_layout = layout;
  mesh.nodes.resize(layout.n_local());
  mesh.edge_ends.assign(layout.n_local(), {no_index, no_index});
  mesh.midsides.resize(layout.n_local());
  std::vector<Index> new_number(of_corner.size());
  for (Index node = 0; node < count(new_number); ++node) {
    new_number[node] = layout.local(static_cast<GlobalIndex>(of_corner[node]));
    mesh.nodes[new_number[node]] = linear.nodes[node];
  }
  detail::renumber_nodes(mesh, new_number);
  for (Index e = 0; e < count(of_edge); ++e) {
    const Index node = layout.local(static_cast<GlobalIndex>(of_edge[e]));
    const Index low = new_number[edges.all[e][0]], high = new_number[edges.all[e][1]];
    mesh.nodes[node] = mesh.nodes[low];
    mesh.nodes[node].position = (mesh.nodes[low].position + mesh.nodes[high].position) / 2;
    mesh.edge_ends[node] = {low, high};
    mesh.midsides[low].push_back({high, node});
  }
  return mesh;
}

} // namespace fissura
