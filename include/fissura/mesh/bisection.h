#pragma once

#include <fissura/mesh/mesh_data.h>

#include <cstdint>

namespace fissura {

/// By dimension and element: how often it is to be halved. An empty list stands for zeros.
using Halvings = std::array<std::vector<std::uint8_t>, 4>;

/// Halves elements across their longest edges, and their neighbours as far as the mesh needs to
/// conform (Rivara 1984). The new elements keep their parents' regions and values, and are numbered
/// anew; fields still see the parents' numbers. Curved boundaries keep their plane faces.
void bisect(MeshData& mesh, Halvings halvings);

} // namespace fissura
