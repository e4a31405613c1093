#pragma once

#include <fissura/mesh/whole_mesh.h>

#include <algorithm>
#include <cmath>

namespace fissura::detail {

/// Collects the entities of one kind that a rank needs, and gives them local numbers. It serves
/// one rank after the other, each at a cost in proportion to that rank's part.
class LocalNumbering {
public:
  explicit LocalNumbering(Index n_global) : local_(n_global, no_index) {}

  void start(Index first_owned, Index end_owned) {
    for (Index i = 0; i < layout_.n_local(); ++i)
      local_[layout_.global(i)] = no_index;
    layout_ = {count(local_), first_owned, end_owned - first_owned, {}};
    for (Index i = first_owned; i < end_owned; ++i)
      local_[i] = i - first_owned;
  }

  void need(Index global) {
    if (global != no_index && local_[global] == no_index) {
      local_[global] = 0;
      layout_.ghosts.push_back(global);
    }
  }

  template <std::size_t n>
  void need(const std::array<Index, n>& globals) {
    for (const Index global : globals)
      need(global);
  }

  /// Ends the collecting.
  const IndexLayout& layout() {
    std::sort(layout_.ghosts.begin(), layout_.ghosts.end());
    for (Index i = layout_.n_owned; i < layout_.n_local(); ++i)
      local_[layout_.global(i)] = i;
    return layout_;
  }

  /// What the rank does not hold becomes no_index.
  void localize(Index& index) const { index = index == no_index ? no_index : local_[index]; }

  template <std::size_t n>
  void localize(std::array<Index, n>& indices) const {
    for (Index& index : indices)
      localize(index);
  }

  template <class T>
  std::vector<T> pick(const std::vector<T>& all) {
    std::vector<T> picked(layout().n_local());
    for (Index i = 0; i < count(picked); ++i)
      picked[i] = all[layout_.global(i)];
    return picked;
  }

private:
  IndexLayout layout_;
  std::vector<Index> local_;
};

template <int dim>
void pick_values(const ElementValues& all, Mesh<dim>& part) {
  std::vector<Index> rows;
  const auto collect = [&](auto& entities) {
    for (auto& entity : entities)
      if (entity.tag.row != no_index)
        rows.push_back(std::exchange(entity.tag.row, count(rows)));
  };
  collect(part.fractures);
  collect(part.edges);
  collect(part.boundary);
  collect(part.rock);
  for (const auto& column : all.columns) {
    auto& values = part.values.columns.emplace_back().values;
    for (const Index row : rows)
      for (int k = 0; k < column.components; ++k)
        values.push_back(column.at(row) != nullptr ? column.at(row)[k] : std::nan(""));
  }
}

/// Cuts the whole mesh into the ranks' parts. It refers to that mesh.
template <int dim>
class PartExtractor {
public:
  explicit PartExtractor(const WholeMesh<dim>& whole)
      : whole_(whole), rock_(count(whole.mesh.rock)), fractures_(count(whole.mesh.fractures)),
        nodes_(count(whole.mesh.nodes)), traces_(whole.starts.back().trace),
        edges_(count(whole.mesh.edges)), boundary_(count(whole.mesh.boundary)),
        face_of_trace_(whole.starts.back().trace, no_index) {
    for (Index face = 0; face < count(whole.mesh.boundary); ++face)
      face_of_trace_[whole.mesh.boundary[face].trace] = face;
    find_ghost_cells();
  }

  Mesh<dim> extract(int rank);

private:
  /// A rank holds every cell that shares a vertex with one of its own.
  void find_ghost_cells() {
    const auto& vertex_of = whole_.vertex_of_node;
    const auto for_each_corner = [&](auto visit) {
      for (int rank = 0; rank + 1 < count(whole_.starts); ++rank)
        for (Index cell = whole_.starts[rank].rock; cell < whole_.starts[rank + 1].rock; ++cell)
          for (const Index node : whole_.mesh.rock[cell].nodes)
            visit(rank, cell, vertex_of[node]);
    };
    std::vector<std::vector<int>> ranks_at(*std::max_element(vertex_of.begin(), vertex_of.end()) +
                                           1);
    for_each_corner([&](int rank, Index, Index vertex) {
      if (ranks_at[vertex].empty() || ranks_at[vertex].back() != rank)
        ranks_at[vertex].push_back(rank);
    });
    ghost_cells_.resize(whole_.starts.size() - 1);
    for_each_corner([&](int rank, Index cell, Index vertex) {
      for (const int other : ranks_at[vertex])
        if (other != rank)
          ghost_cells_[other].push_back(cell);
    });
  }

  const WholeMesh<dim>& whole_;
  LocalNumbering rock_, fractures_, nodes_, traces_, edges_, boundary_;
  std::vector<Index> face_of_trace_;
  std::vector<std::vector<Index>> ghost_cells_; ///< By rank, with repeats.
};

template <int dim>
Mesh<dim> PartExtractor<dim>::extract(int rank) {
  const Mesh<dim>& all = whole_.mesh;
  const auto &first = whole_.starts[rank], &end = whole_.starts[rank + 1];
  rock_.start(first.rock, end.rock);
  fractures_.start(first.fracture, end.fracture);
  nodes_.start(first.node, end.node);
  traces_.start(first.trace, end.trace);
  edges_.start(0, 0);
  boundary_.start(0, 0);
  for (const Index cell : ghost_cells_[rank])
    rock_.need(cell);

  Mesh<dim> part;
  part.rock = rock_.pick(all.rock);
  for (const auto& cell : part.rock) {
    nodes_.need(cell.nodes);
    traces_.need(cell.traces);
    fractures_.need(cell.fractures);
  }
  part.fractures = fractures_.pick(all.fractures);
  for (const auto& cell : part.fractures) {
    for (const auto& group : {cell.nodes, cell.walls[0], cell.walls[1]})
      nodes_.need(group);
    edges_.need(cell.edges);
  }
  part.edges = edges_.pick(all.edges);
  for (const auto& edge : part.edges)
    traces_.need(edge.trace);
  for (const auto& cell : part.rock)
    for (const Index trace : cell.traces)
      boundary_.need(face_of_trace_[trace]);
  part.boundary = boundary_.pick(all.boundary);
  part.nodes = nodes_.pick(all.nodes);

  part.rock_layout = rock_.layout();
  part.fracture_layout = fractures_.layout();
  part.node_layout = nodes_.layout();
  part.trace_layout = traces_.layout();

  for (auto& cell : part.rock) {
    nodes_.localize(cell.nodes);
    traces_.localize(cell.traces);
    fractures_.localize(cell.fractures);
  }
  for (auto& cell : part.fractures) {
    for (auto* group : {&cell.nodes, &cell.walls[0], &cell.walls[1]})
      nodes_.localize(*group);
    edges_.localize(cell.edges);
    traces_.localize(cell.trace);
  }
  for (auto& edge : part.edges) {
    nodes_.localize(edge.nodes);
    boundary_.localize(edge.boundary_faces);
    traces_.localize(edge.trace);
  }
  for (auto& face : part.boundary) {
    nodes_.localize(face.nodes);
    traces_.localize(face.trace);
  }
  pick_values(all.values, part);
  return part;
}

} // namespace fissura::detail
