#pragma once

#include <fissura/mesh/fracture_shape.h>

#include <cstdint>

namespace fissura::detail {

/// Makes fractures fit for meshing. A dropped one keeps its place, without points. Each change is
/// added to `notes`. The box must be exact if `clips`; otherwise it only encloses the domain.
void repair_fractures(std::vector<FractureShape>& fractures, const Point& lower, const Point& upper,
                      bool clips, double tolerance, std::vector<std::string>& notes);

/// Shifts and tilts a fracture so that no point moves by more than about `distance`.
void perturb(FractureShape& fracture, double distance, std::uint64_t seed);

} // namespace fissura::detail
