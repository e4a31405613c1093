#pragma once

#include <fissura/mesh/mesh_data.h>

namespace fissura {

/// Halves every edge. The new elements keep their parents' regions and values, and are numbered
/// anew. Curved boundaries keep their plane faces. Throws InputError if the mesh gets too large.
void refine_uniformly(MeshData& mesh);

} // namespace fissura
