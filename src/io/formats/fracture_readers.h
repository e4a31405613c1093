#pragma once

#include <fissura/io/formats/fracture_file.h>

#include <string_view>

namespace fissura::detail {

inline constexpr const char* fracture_format_key = "mesh.fracture_format";

/// Gathers the checked fractures of one file. A `place` is the file's name and a line or feature.
class FractureCollector {
public:
  void add_polygon(std::vector<Point> corners, std::optional<double> width,
                   const std::string& place);

  /// A segment too. Points that repeat the one before are passed over.
  void add_polyline(const std::vector<Point>& points, std::optional<double> width,
                    const std::string& place);

  /// Adds the note on what was understood. `form` completes "read as".
  FractureList finish(const std::string& file_name, const std::string& form);

  FractureList list;

private:
  void add(FractureShape shape, int dim, const std::string& place);

  std::size_t n_shapes_ = 0;
};

/// The size in metres of FractureFormat::length_unit.
double given_length_unit(const FractureFormat& format);

/// Tells the formats apart by their content.
FractureList parse_fractures(const std::string& bytes, const std::string& file_name,
                             const FractureFormat& format);

FractureList parse_fracture_table(const std::string& text, const std::string& file_name,
                                  const FractureFormat& format);
FractureList parse_fracman(std::string_view text, const std::string& file_name,
                           const FractureFormat& format);
FractureList parse_dfnworks(std::string text, const std::string& file_name,
                            const FractureFormat& format);
FractureList parse_geojson(const std::string& text, const std::string& file_name,
                           const FractureFormat& format);

} // namespace fissura::detail
