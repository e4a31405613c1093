#pragma once

#include <fissura/mesh/mesh_data.h>

namespace fissura::detail {

/// "element 12 (region 'granite') at (1, 2, 3)"
std::string describe(const MeshData& data, const MeshData::Element& element, int dim);

/// Refuses vertices that do not exist or are not finite, and rock cells without volume.
/// Returns the frame: the plane of a 2D mesh.
Frame check_cells(const MeshData& data, int dim);

/// Refuses two of `vertices` in one place, which would leave a crack that nobody asked for.
void check_no_coincident(const MeshData& data, const std::vector<Index>& vertices);

/// Makes one element of those with the same vertices, in the regions of all. Gmsh 2.2 repeats an
/// element for each of its groups.
void merge_repeated_elements(MeshData& data);

} // namespace fissura::detail
