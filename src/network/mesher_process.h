#pragma once

#include "mesher_channel.h"

namespace fissura::detail {

/// Runs Gmsh in a spawned program, so that it shares neither its state nor its crashes with the
/// host. If that crashes or outlasts the time limit, the outcome is a failure that says so.
/// Throws InputError for bad input, and Error if the program cannot be started.
GmshOutcome run_mesher(const MesherRequest& request);

} // namespace fissura::detail
