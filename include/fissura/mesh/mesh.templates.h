#pragma once

#include <fissura/mesh/mesh_parts.h>
#include <fissura/mesh/topology.h>

#include <optional>

namespace fissura {
namespace detail {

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

} // namespace detail

template <int dim>
Mesh<dim> build_mesh(MeshData data, const std::vector<Selection>& fractures, MPI_Comm comm,
                     Partitioner partitioner) {
  comm = detail::private_communicator(comm);
  detail::WholeMesh<dim> whole;
  std::optional<detail::PartExtractor<dim>> parts;
  Mesh<dim> mesh;
  on_root(comm, [&] {
    whole = detail::build_topology<dim>(std::move(data), fractures, size_of(comm), partitioner);
    mesh = parts.emplace(whole).extract(0);
    mesh.frame = whole.mesh.frame;
    mesh.n_bodies = whole.mesh.n_bodies;
    mesh.regions = whole.mesh.regions;
    for (Index i = 0; i < count(mesh.values.columns); ++i) {
      mesh.values.columns[i].name = whole.mesh.values.columns[i].name;
      mesh.values.columns[i].components = whole.mesh.values.columns[i].components;
    }
  });
  detail::share_description(mesh, comm);

  if (rank_in(comm) != 0) {
    detail::transfer_part(mesh, [&](auto& array) { detail::receive_records(array, 0, comm); });
    return mesh;
  }
  for (int rank = 1; rank < size_of(comm); ++rank) {
    Mesh<dim> part = parts->extract(rank);
    detail::transfer_part(part,
                          [&](const auto& array) { detail::send_records(array, rank, comm); });
  }
  return mesh;
}

} // namespace fissura
