#include "loaded_mesh.h"

#include <fissura/base/size_limits.h>
#include <fissura/mesh/refinement.h>

#include <zlib.h>

#include <set>

namespace fissura::detail {
namespace {

/// Of the fractures that Fissura has meshed, which carry an id.
void note_unlisted_fractures(const MeshData& data, const Model& model,
                             std::vector<std::string>& notes) {
  const int dim = data.dimension();
  std::set<Index> labels;
  for (const auto& column : data.values.columns)
    if (column.name == "fracture_id" && dim > 0)
      for (const auto& face : data.elements[dim - 1])
        if (column.at(face.tag.row) != nullptr)
          labels.insert(face.tag.label);
  for (const Index label : labels)
    if (std::none_of(model.fractures.begin(), model.fractures.end(), [&](const Selection& entry) {
          return !entry.regions.empty() &&
                 detail::Selector(entry, data.regions, {dim - 1}).has_label(label);
        }))
      notes.push_back(concat("Region ", data.regions.names_of(label),
                             " is not listed under 'fractures', so it only shapes the mesh."));
}

/// Below what any case was measured to need, so that none is refused that would fit.
double least_bytes_per_cell(const Case& description, int dim) {
  const double flow = description.model.has_flow() ? 500 : 0;
  const double mechanics = !description.model.has_mechanics()        ? 0
                           : description.solver.mechanics.order == 2 ? 3000
                                                                     : 700;
  return (400 + flow + mechanics) * (dim == 3 ? 1.3 : 1);
}

/// Collective. Each rank's memory, as a share of its machine's, times the number of ranks.
double memory_of_all(MPI_Comm comm) {
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  const double share = std::min(memory_of_process(), memory_of_machine() / size_of(machine));
  MPI_Comm_free(&machine);
  return sum_over_ranks(share, comm);
}

std::string checksum_of_values(const MeshData& data) {
  uLong checksum = 0;
  for (const auto& column : data.values.columns)
    for (const double value : column.values)
      if (!std::isnan(value))
        checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(&value), sizeof(value));
  return concat(checksum);
}

} // namespace

LoadedMesh::LoadedMesh(const Case& description, MPI_Comm comm, int refinements, MeshStore kept)
    : store(std::move(kept)) {
  const double memory = memory_of_all(comm);
  on_root(comm, [&] {
    MeshSource source = description.mesh;
    source.meshing.bytes_per_cell =
        least_bytes_per_cell(description, source.domain.dimension()) * memory_of_process() / memory;
    data = load_mesh_with([&](auto&... input) { return store.mesh(input...); }, source, notes);
    const int dim = data.dimension();
    refuse_too_many_cells(std::ldexp(count(data.elements[dim]), dim * refinements),
                          least_bytes_per_cell(description, dim), memory, "The mesh has",
                          refinements > 0 ? "Lower --levels."
                                          : "Coarsen it, or use more machines.");
    note_unlisted_fractures(data, description.model, notes);
    checksum_of_fields = checksum_of_values(data);
    for (int level = 0; level < refinements; ++level)
      refine_uniformly(data);
  });
  dimension = max_over_ranks(data.dimension(), comm);
  broadcast(checksum_of_fields, comm);
  notes.resize(max_over_ranks(count(notes), comm));
  for (auto& note : notes)
    broadcast(note, comm);
}

} // namespace fissura::detail
