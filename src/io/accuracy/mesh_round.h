#pragma once

#include <fissura/mesh/bisection.h>

namespace fissura::detail {

/// One change of a mesh, by which a resumed run makes it again: either halvings or cuts.
using MeshRound = std::pair<Halvings, EdgeCuts>;

inline void apply_round(const MeshRound& round, MeshData& mesh) {
  round.second.empty() ? bisect(mesh, round.first) : cut_edges(mesh, round.second);
}

} // namespace fissura::detail
