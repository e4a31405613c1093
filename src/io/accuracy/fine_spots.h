#pragma once

#include <fissura/io/case/case_file.h>

namespace fissura::detail {

/// A segment, and the cell sizes on it in the rock and in fractures.
struct FineSpot {
  Point from, to;
  std::array<double, 2> sizes;

  double distance_to(const Point& x) const {
    const Vec<3> span = to - from;
    const double along =
        span.norm_square() > 0 ? std::clamp((x - from) * span / span.norm_square(), 0.0, 1.0) : 0;
    return x.distance(from + along * span);
  }
};

/// The wells, and the probes near them.
std::vector<FineSpot> fine_spots(const Case& description, const MeshData& mesh);

} // namespace fissura::detail
