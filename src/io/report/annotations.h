#pragma once

#include "../json.h"
#include "sections.h"

namespace fissura::detail {

/// The axes, the `box` of the mesh, the sections, the names of regions
/// and boundaries, the wells and the probes. Points are along the mesh's axes.
Json annotations_json(const Case& description, const RegionTable& regions, const Frame& frame,
                      int dimension, const std::array<Vec<3>, 2>& box, const Sections& sections);

} // namespace fissura::detail
