#pragma once

#include <fissura/mesh/fracture_shape.h>

#include <filesystem>

namespace fissura {

struct FractureList {
  std::vector<FractureShape> fractures;
  std::vector<Point> box; ///< The domain's two corners, if the file gives them.
  int dimension = 0;
};

/// Reads a CSV network as PorePy and the community benchmarks write it. A row is a segment,
/// `[id,] x0, y0, x1, y1`, or a polygon, `x0, y0, z0, x1, ...`. A first row of 6 numbers, or of 4
/// before rows of 5, is the domain's box. A header may name a column `width` or `aperture`.
/// Throws InputError with the line.
FractureList read_fractures(const std::filesystem::path& file);

} // namespace fissura
