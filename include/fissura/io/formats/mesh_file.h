#pragma once

#include <fissura/mesh/mesh_data.h>

#include <filesystem>

namespace fissura {

/// Reads a Gmsh mesh (2.2 or 4.1, ASCII or binary) or a VTU mesh, told apart by content. The file
/// is only ever parsed as data. Throws InputError with the file and line.
///
/// Gmsh's physical groups, or a VTU's `MaterialIDs`, become regions; `$ElementData` and cell arrays
/// become mesh fields.
MeshData read_mesh(const std::filesystem::path& file);

/// Writes Gmsh's format 2.2 as text, with regions and fields, and without rounding.
void write_gmsh(const MeshData& mesh, const std::filesystem::path& file);

} // namespace fissura
