#pragma once

#include "gmsh_geometry.h"

// The places in Gmsh's present model that need small cells; see GmshGeometry.

namespace fissura::detail {

std::vector<FractureShape> mesh_walls(const GmshJob& job);

std::vector<std::pair<FractureShape, Index>>
find_tips(const GmshJob& job, const std::multimap<Entity, Index>& fractures_of);

} // namespace fissura::detail
