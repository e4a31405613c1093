#pragma once

#include "../gmsh_job.h"

namespace fissura::detail {

/// These start Gmsh and leave it running.
GmshOutcome run_gmsh(const GmshJob& in_metres);

/// The mesh's two points are the corners of the bounding box.
GmshOutcome bounding_box_of(const std::filesystem::path& file);

} // namespace fissura::detail
