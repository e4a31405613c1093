#pragma once

#include <fissura/io/formats/fracture_file.h>
#include <fissura/mesh/mesh.h>
#include <fissura/model/model.h>
#include <fissura/network/growth_plane.h>
#include <fissura/network/meshing.h>
#include <fissura/network/sampling.h>

#include <filesystem>

namespace fissura {

/// Where a case gets its mesh from: a file, a regular grid, or Gmsh.
struct MeshSource {
  std::filesystem::path file;

  /// Without a box or a domain file, the domain is the box of `fracture_file`, or else the smallest
  /// around all fractures.
  Domain domain;
  std::vector<int> cells; ///< Makes the box a regular grid.
  MeshingOptions meshing;

  // Fractures are numbered in this order:
  std::vector<FractureShape> fractures;
  std::filesystem::path fracture_file;
  std::optional<NetworkModel> network;

  Partitioner partitioner = Partitioner::space_filling_curve;
  FractureFormat fracture_format{};
  std::shared_ptr<const MeshData> data{};   ///< In place of all other sources.
  std::vector<GrowthPlane> growth_planes{}; ///< They are numbered before all other fractures.

  bool has_box() const { return domain.upper[0] > domain.lower[0]; }
};

/// Gives each growth plane its centre and its normal, by the model's wells and its stress. Throws
/// InputError for one that nothing could grow on. read_case() and run_case() call it.
void place_growth_planes(const Model& model, MeshSource& source);

/// Reads or generates the mesh on this rank. What the user should know is added to `notes`.
MeshData load_mesh(const MeshSource& source, std::vector<std::string>& notes);

namespace detail {

inline int dimension_of(const GrowthPlane& plane, const MeshSource& source) {
  return source.has_box() ? source.domain.dimension() : count(plane.at);
}

using Mesher = std::function<MeshData(const Domain&, const std::vector<FractureShape>&,
                                      const MeshingOptions&, std::vector<std::string>& notes)>;

/// With `mesher` in the place of mesh_network().
MeshData load_mesh_with(const Mesher& mesher, const MeshSource& source,
                        std::vector<std::string>& notes);

} // namespace detail
} // namespace fissura
