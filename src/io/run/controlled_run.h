#pragma once

#include "../results/result_folder.h"

#include <fissura/io/run.h>

namespace fissura::detail {

/// Collective. Holds the folder, and throws InputError if a run may not write there. The writer
/// does this too, but only after the meshing, and it does not know the inputs. Returns whether
/// there is a checkpoint to resume from.
bool check_folder(const Case& description, const RunOptions& options,
                  std::optional<ResultFolder>& folder);

/// run_case(), once the folder is checked. If it `resumes`, the folder has a checkpoint. If the
/// mesh is refined, `last_mesh` gets the last one on rank 0, unless it is null.
Summary run_passes(const Case& description, const RunOptions& options, bool resumes,
                   MeshData* last_mesh);

/// Like run_case(), with that mesh.
Summary run_case_with(const Case& description, const RunOptions& options, MeshData* last_mesh);

} // namespace fissura::detail
