#pragma once

#include <fissura/mesh/mesh.h>

namespace fissura::detail {

/// Sorts the rock cells by rank, and within a rank along a space-filling curve, so that neighbours
/// are close in memory. Returns each rank's first cell, and the number of cells last.
std::vector<Index> partition_cells(MeshData& data, const std::vector<char>& is_fracture_vertex,
                                   int n_ranks, Partitioner partitioner);

} // namespace fissura::detail
