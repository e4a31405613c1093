#pragma once

#include <fissura/network/meshing.h>

namespace fissura::detail {

/// One attempt at meshing. Gmsh works relative to `origin`, which keeps the digits of a small
/// domain at map coordinates.
struct GmshJob {
  const Domain& domain;
  const std::vector<FractureShape>& fractures; ///< Those without points are skipped.
  const MeshingOptions& options;
  Vec<3> origin;
  int attempt = 0;
};

struct GmshOutcome {
  enum class Status { done, failed, bad_input };

  Status status = Status::done;
  std::string message;
  std::vector<Index> suspects; ///< The fractures that a failure points to.

  /// A fracture's cells have no label, and its index as their row. Cells shared by overlapping
  /// fractures come once for each, and cells outside the rock are included.
  MeshData mesh;
};

} // namespace fissura::detail
