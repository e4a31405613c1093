#include "loaded_mesh.h"

#include "../accuracy/first_mesh.h"

#include <fissura/base/size_limits.h>
#include <fissura/io/formats/mesh_file.h>
#include <fissura/mesh/refinement.h>

#include <zlib.h>

#include <set>

namespace fissura::detail {
namespace {

/// Of the fractures that Fissura has meshed, which carry an id.
std::vector<Index> fracture_labels(const MeshData& data, int dim) {
  std::set<Index> labels;
  for (const auto& column : data.values.columns)
    if (column.name == "fracture_id" && dim > 0)
      for (const auto& face : data.elements[dim - 1])
        if (column.at(face.tag.row) != nullptr)
          labels.insert(face.tag.label);
  return {labels.begin(), labels.end()};
}

void note_unlisted_fractures(const std::set<Index>& labels, const RegionTable& regions, int dim,
                             const Model& model, std::vector<std::string>& notes) {
  for (const Index label : labels)
    if (std::none_of(model.fractures.begin(), model.fractures.end(), [&](const Selection& entry) {
          return !entry.regions.empty() &&
                 detail::Selector(entry, regions, {dim - 1}).has_label(label);
        }))
      notes.push_back(concat("Region ", regions.names_of(label),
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

/// Collective. A sum over the elements, so that it does not matter which rank has which.
std::string checksum_of_values(const MeshData& data, MPI_Comm comm) {
  GlobalIndex sum = 0;
  for (const auto& elements : data.elements)
    for (const auto& element : elements) {
      if (element.tag.row == no_index)
        continue;
      auto checksum = static_cast<uLong>(element.tag.number & 0xffffffff);
      for (const auto& column : data.values.columns)
        if (const double* values = column.at(element.tag.row))
          checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(values),
                             column.components * sizeof(double));
      sum += static_cast<GlobalIndex>(checksum);
    }
  return concat(sum_over_ranks(sum, comm));
}

/// As a run that release 0.2 began has its network.
bool is_stored_without_outer_centres(MeshSource source, const MeshStore& store) {
  if (!std::exchange(source.network->reaches_in, false))
    return true;
  bool is_stored = false;
  std::vector<std::string> notes;
  load_mesh_with(
      [&](const auto& domain, const auto& fractures, const auto& options, auto& /*notes*/) {
        is_stored = store.holds(domain, fractures, options);
        return MeshData();
      },
      source, notes);
  return is_stored;
}

} // namespace

std::string checksum_of_cells(const MeshData& data) {
  uLong checksum = 0;
  for (const auto& elements : data.elements)
    for (const auto& element : elements)
      checksum = crc32_z(checksum, reinterpret_cast<const Bytef*>(element.vertices.data()),
                         sizeof(element.vertices));
  return concat(data.n_elements(), ":", checksum);
}

LoadedMesh::LoadedMesh(const Case& description, MPI_Comm comm, int refinements, MeshStore kept,
                       bool is_first_of_passes)
    : store(std::move(kept)) {
  const double memory = memory_of_all(comm);
  if (!description.mesh.data && !description.mesh.file.empty() && refinements == 0 &&
      !is_first_of_passes)
    data = read_mesh_share(description.mesh.file, comm);
  else
    on_root(comm, [&] {
      MeshSource source = description.mesh;
      place_growth_planes(description.model, source);
      source.meshing.bytes_per_cell = least_bytes_per_cell(description, source.domain.dimension()) *
                                      memory_of_process() / memory;
      if (source.network && !source.network->count && store.is_of_resumed_run())
        source.network->reaches_in = !is_stored_without_outer_centres(source, store);
      data = load_mesh_with(
          [&](Domain domain, const auto& fractures, MeshingOptions options, auto& mesh_notes) {
            if (is_first_of_passes)
              prepare_first_mesh(description, count(fractures), domain, options);
            else if (!refines_mesh(description) && description.solver.mechanics.order == 0)
              options.order = 1;
            else
              options.order = order_for(description, count(fractures), 0);
            return store.mesh(domain, fractures, options, mesh_notes);
          },
          source, notes);
    });
  dimension = max_over_ranks(data.dimension(), comm);
  const auto n_cells = sum_over_ranks<GlobalIndex>(count(data.elements[dimension]), comm);
  const std::vector<Index> labels = gather_records(fracture_labels(data, dimension), comm);
  checksum_of_fields = checksum_of_values(data, comm);
  on_root(comm, [&] {
    refuse_too_many_cells(std::ldexp(n_cells, dimension * refinements),
                          least_bytes_per_cell(description, dimension), memory, "The mesh has",
                          refinements > 0 ? "Lower --levels."
                                          : "Coarsen it, or use more machines.");
    note_unlisted_fractures({labels.begin(), labels.end()}, data.regions, dimension,
                            description.model, notes);
    for (int level = 0; level < refinements; ++level)
      refine_uniformly(data);
  });
  notes.resize(max_over_ranks(count(notes), comm));
  for (auto& note : notes)
    broadcast(note, comm);
}

} // namespace fissura::detail
