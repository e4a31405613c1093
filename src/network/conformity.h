#pragma once

#include "gmsh_job.h"

namespace fissura::detail {

/// Turns Gmsh's raw mesh into the finished one: keeps the faces that belong to the rock, gives
/// fracture cells their regions and fields, drops unused points and numbers the elements. If the
/// mesh does not conform, or part of a fracture is missing, marks the outcome as failed instead.
void finish_mesh(GmshOutcome& outcome, const GmshJob& job, std::vector<std::string>& notes);

/// The worst cell and the share of poor ones, in a sentence.
std::string describe_quality(const MeshData& mesh);

} // namespace fissura::detail
