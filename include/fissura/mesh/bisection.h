#pragma once

#include <fissura/mesh/mesh_data.h>

#include <cstdint>
#include <tuple>

namespace fissura {

/// By dimension and element: how often it is to be halved. An empty list stands for zeros.
using Halvings = std::array<std::vector<std::uint8_t>, 4>;

/// Halves elements across their longest edges, and their neighbours as far as the mesh needs to
/// conform (Rivara 1984). The new elements keep their parents' regions and values, and are numbered
/// anew; fields still see the parents' numbers. Curved boundaries keep their plane faces.
void bisect(MeshData& mesh, Halvings halvings);

/// The ends of each edge, and the share of the way from the first at which it is to be cut.
/// With a negative share, the first end moves that far along it instead.
using EdgeCuts = std::vector<std::tuple<Index, Index, double>>;

/// Cuts just these edges, in all elements that have them. Elements and values fare as above.
void cut_edges(MeshData& mesh, const EdgeCuts& cuts);

} // namespace fissura
