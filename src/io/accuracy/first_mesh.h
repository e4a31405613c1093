#pragma once

// What error control chooses before anything is solved.

#include <fissura/io/case/case_file.h>

namespace fissura::detail {

/// Whether run_case() refines the case's mesh.
bool refines_mesh(const Case& description);

/// The order of the displacement, for a mesh with so many fractures and rock cells.
int order_for(const Case& description, Index n_fractures, GlobalIndex n_cells);

/// Of the steps in a pass, which counts from 1; at 0 for a run of one pass.
std::optional<double> step_tolerance(const Case& description, int pass);

/// Adapts what the mesher is given to a first pass: rounder holes, and no more cells than the
/// passes would ask for.
void prepare_first_mesh(const Case& description, Index n_fractures, Domain& domain,
                        MeshingOptions& options);

} // namespace fissura::detail
