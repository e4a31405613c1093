#pragma once

#include <fissura/coupling/observer.h>
#include <fissura/mesh/fracture_shape.h>
#include <fissura/mesh/mesh.h>

#include <filesystem>

namespace fissura {

/// Where a case gets its mesh from: a file, or a regular grid.
struct MeshSource {
  std::filesystem::path file;

  struct Box {
    std::vector<double> from, to; ///< Two coordinates each for 2D, or three.
  };
  std::optional<Box> box;
  std::vector<int> cells; ///< Of a regular grid, along each axis.
  std::vector<FractureShape> fractures;

  Partitioner partitioner = Partitioner::space_filling_curve;
};

/// Reads or generates the mesh on this rank. What the user should know is added to `notes`.
MeshData load_mesh(const MeshSource& source, std::vector<std::string>& notes);

} // namespace fissura
