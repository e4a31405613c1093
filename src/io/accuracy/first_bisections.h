#pragma once

#include "mesh_round.h"

#include <fissura/io/case/case_file.h>

namespace fissura::detail {

/// Divides the cells that would hide something from the first pass: those near wells and their
/// probes, and those that the border of a formula's zone runs through. Returns the rounds it took.
std::vector<MeshRound> bisect_for_first_pass(const Case& description, MeshData& mesh);

} // namespace fissura::detail
