#pragma once

#include <fissura/mesh/fracture_shape.h>

#include <filesystem>

namespace fissura {

struct FractureList {
  std::vector<FractureShape> fractures; ///< A polyline gives one for each of its segments.
  std::vector<Point> box;               ///< The domain's two corners, if the file gives them.
  int dimension = 0;
  std::vector<std::string> notes{};       ///< What was understood, and what was passed over.
  std::vector<double> transmissivities{}; ///< By fracture, if the file has them [m²/s]; 0 for none.
};

/// Settles what a fracture file leaves open.
struct FractureFormat {
  /// What the rows of a table without a header hold.
  enum class Rows {
    automatic,
    segments,  ///< [id,] x0, y0, x1, y1
    polylines, ///< [id,] x0, y0, x1, y1, x2, ...
    polygons,  ///< [id,] x0, y0, z0, x1, ...
    vertices,  ///< id, x, y [, z]
    ellipses,  ///< PorePy's: centre, semi-axes, three angles [, corners]
  } rows = Rows::automatic;
  std::vector<std::string> columns{};    ///< In place of the header.
  char decimal = 0;                      ///< '.' or ','; 0 lets the numbers show it.
  std::string length_unit{};             ///< Of lengths that have none.
  std::string angle_unit{};              ///< Of angles that have none.
  std::optional<bool> hash_starts_ids{}; ///< Whether "#2, ..." is a row, and no comment.
};

/// Reads a table, or a file of FracMan, dfnWorks or GeoJSON, as doc/fracture-files.md describes.
/// Throws InputError, with the line, for whatever is unknown or has two readings.
FractureList read_fractures(const std::filesystem::path& file);
FractureList read_fractures(const std::filesystem::path& file, const FractureFormat& format);

} // namespace fissura
