#include "topology.h"

#include <algorithm>
#include <cmath>

namespace fissura {
namespace {

/// Collects the entities of one kind that a rank needs, and gives them local numbers.
class LocalNumbering {
public:
  LocalNumbering(Index n_global, Index first_owned, Index end_owned)
      : layout_{n_global, first_owned, end_owned - first_owned, {}}, local_(n_global, no_index) {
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

  bool has(Index global) const { return local_[global] != no_index; }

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

template <int dim>
Mesh<dim> extract_part(const detail::WholeMesh<dim>& whole, int rank) {
  const Mesh<dim>& all = whole.mesh;
  const auto &first = whole.starts[rank], &end = whole.starts[rank + 1];
  LocalNumbering rock(count(all.rock), first.rock, end.rock),
      fractures(count(all.fractures), first.fracture, end.fracture),
      nodes(count(all.nodes), first.node, end.node),
      traces(whole.starts.back().trace, first.trace, end.trace), edges(count(all.edges), 0, 0),
      boundary(count(all.boundary), 0, 0);

  const auto& vertex_of = whole.vertex_of_node;
  std::vector<char> touched(*std::max_element(vertex_of.begin(), vertex_of.end()) + 1);
  for (Index cell = first.rock; cell < end.rock; ++cell)
    for (const Index node : all.rock[cell].nodes)
      touched[vertex_of[node]] = 1;
  for (Index cell = 0; cell < count(all.rock); ++cell)
    for (const Index node : all.rock[cell].nodes)
      if (touched[vertex_of[node]] != 0)
        rock.need(cell);

  Mesh<dim> part;
  part.rock = rock.pick(all.rock);
  for (const auto& cell : part.rock) {
    nodes.need(cell.nodes);
    traces.need(cell.traces);
    fractures.need(cell.fractures);
  }
  part.fractures = fractures.pick(all.fractures);
  for (const auto& cell : part.fractures) {
    for (const auto& group : {cell.nodes, cell.walls[0], cell.walls[1]})
      nodes.need(group);
    edges.need(cell.edges);
  }
  part.edges = edges.pick(all.edges);
  for (const auto& edge : part.edges)
    traces.need(edge.trace);
  for (Index face = 0; face < count(all.boundary); ++face)
    if (traces.has(all.boundary[face].trace))
      boundary.need(face);
  part.boundary = boundary.pick(all.boundary);
  part.nodes = nodes.pick(all.nodes);

  part.rock_layout = rock.layout();
  part.fracture_layout = fractures.layout();
  part.node_layout = nodes.layout();
  part.trace_layout = traces.layout();

  for (auto& cell : part.rock) {
    nodes.localize(cell.nodes);
    traces.localize(cell.traces);
    fractures.localize(cell.fractures);
  }
  for (auto& cell : part.fractures) {
    for (auto* group : {&cell.nodes, &cell.walls[0], &cell.walls[1]})
      nodes.localize(*group);
    edges.localize(cell.edges);
    traces.localize(cell.trace);
  }
  for (auto& edge : part.edges) {
    nodes.localize(edge.nodes);
    boundary.localize(edge.boundary_faces);
    traces.localize(edge.trace);
  }
  for (auto& face : part.boundary) {
    nodes.localize(face.nodes);
    traces.localize(face.trace);
  }
  pick_values(all.values, part);
  return part;
}

/// Passes each array of a part to `transfer`, which sends or fills it.
template <int dim, class Transfer>
void transfer_part(Mesh<dim>& part, Transfer transfer) {
  transfer(part.nodes);
  transfer(part.rock);
  transfer(part.fractures);
  transfer(part.edges);
  transfer(part.boundary);
  for (auto& column : part.values.columns)
    transfer(column.values);
  for (auto* layout :
       {&part.node_layout, &part.trace_layout, &part.rock_layout, &part.fracture_layout}) {
    std::vector<GlobalIndex> sizes{layout->n_global, layout->first_owned, layout->n_owned};
    transfer(sizes);
    transfer(layout->ghosts);
    *layout = {sizes[0], sizes[1], static_cast<Index>(sizes[2]), std::move(layout->ghosts)};
  }
}

/// Copies what all ranks know alike from rank 0, and leaves the arrays as they are.
template <int dim>
void share_description(Mesh<dim>& mesh, MPI_Comm comm) {
  const auto share = [&](auto& value) { MPI_Bcast(&value, sizeof(value), MPI_BYTE, 0, comm); };
  const auto share_size = [&](auto& list) {
    Index size = count(list);
    share(size);
    list.resize(size);
  };
  mesh.comm = comm;
  share(mesh.frame);
  share(mesh.n_bodies);
  share_size(mesh.regions.regions);
  for (auto& region : mesh.regions.regions) {
    share(region.dim);
    share(region.id);
    broadcast(region.name, comm);
  }
  share_size(mesh.regions.labels);
  for (auto& label : mesh.regions.labels)
    broadcast(label, comm);
  share_size(mesh.values.columns);
  for (auto& column : mesh.values.columns) {
    share(column.components);
    broadcast(column.name, comm);
  }
}

} // namespace

template <int dim>
Mesh<dim> build_mesh(MeshData data, const std::vector<Selection>& fractures, MPI_Comm comm,
                     Partitioner partitioner) {
  detail::WholeMesh<dim> whole;
  Mesh<dim> mesh;
  on_root(comm, [&] {
    whole = detail::build_topology<dim>(std::move(data), fractures, size_of(comm), partitioner);
    mesh = extract_part(whole, 0);
    mesh.frame = whole.mesh.frame;
    mesh.n_bodies = whole.mesh.n_bodies;
    mesh.regions = whole.mesh.regions;
    for (Index i = 0; i < count(mesh.values.columns); ++i) {
      mesh.values.columns[i].name = whole.mesh.values.columns[i].name;
      mesh.values.columns[i].components = whole.mesh.values.columns[i].components;
    }
  });
  share_description(mesh, comm);

  if (rank_in(comm) != 0) {
    transfer_part(mesh, [&](auto& array) { detail::receive_records(array, 0, comm); });
    return mesh;
  }
  for (int rank = 1; rank < size_of(comm); ++rank) {
    Mesh<dim> part = extract_part(whole, rank);
    transfer_part(part, [&](const auto& array) { detail::send_records(array, rank, comm); });
  }
  return mesh;
}

template Mesh<2> build_mesh(MeshData, const std::vector<Selection>&, MPI_Comm, Partitioner);
template Mesh<3> build_mesh(MeshData, const std::vector<Selection>&, MPI_Comm, Partitioner);

} // namespace fissura
