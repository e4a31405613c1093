#pragma once

#include <fissura/network/meshing.h>

namespace fissura::detail {

/// Keeps what Gmsh has generated beside a run's checkpoint, as another Gmsh gives another mesh.
class MeshStore {
public:
  /// The folder is that of a run to resume, or empty.
  explicit MeshStore(std::filesystem::path resumed_folder = {})
      : resumed_folder_(std::move(resumed_folder)) {}

  /// Like mesh_network(), but takes the resumed run's mesh if that was made from the same input.
  MeshData mesh(const Domain& domain, const std::vector<FractureShape>& fractures,
                const MeshingOptions& options, std::vector<std::string>& notes);

  bool is_of_resumed_run() const { return !resumed_folder_.empty(); }
  /// Whether mesh() would take it.
  bool holds(const Domain& domain, const std::vector<FractureShape>& fractures,
             const MeshingOptions& options) const;

  /// Writes a mesh that was newly generated, and lets go of it.
  void move_to(const std::filesystem::path& folder);

private:
  std::filesystem::path resumed_folder_;
  std::string bytes_;
};

} // namespace fissura::detail
