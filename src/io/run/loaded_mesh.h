#pragma once

#include "mesh_store.h"

#include <fissura/io/case/case_file.h>

namespace fissura::detail {

/// A case's mesh, in shares or on rank 0, and what all ranks need to know of it.
struct LoadedMesh {
  /// Collective. Throws InputError if solving on it would not fit the memory.
  LoadedMesh(const Case& description, MPI_Comm comm, int refinements = 0,
             MeshStore kept = MeshStore(), bool is_first_of_passes = false);

  MeshStore store;
  MeshData data;
  std::vector<std::string> notes;
  int dimension = 0;
  std::string checksum_of_fields;
};

/// Of a whole mesh's elements and their vertices.
std::string checksum_of_cells(const MeshData& data);

} // namespace fissura::detail
