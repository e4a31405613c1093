#include "../../network/shape_geometry.h"
#include "../tables/table.h"
#include "../units.h"
#include "fracture_columns.h"
#include "fracture_readers.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <boost/property_tree/json_parser.hpp>

namespace fissura::detail {
namespace {

using Json = boost::property_tree::ptree;

/// The parser recurses.
void check_json_depth(const std::string& text, const std::string& file_name) {
  constexpr int most = 32;
  int depth = 0;
  bool is_quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i)
    if (const char c = text[i]; is_quoted && c == '\\')
      ++i;
    else if (c == '"')
      is_quoted = !is_quoted;
    else if (!is_quoted && (c == ']' || c == '}'))
      --depth;
    else if (!is_quoted && (c == '[' || c == '{') && ++depth > most)
      throw InputError(
          concat(file_name, ": values are nested deeper than the limit of ", most, "."));
}

const Json& member_of(const Json& object, const char* key) {
  static const Json none;
  const auto found = object.find(key);
  return found == object.not_found() ? none : found->second;
}

class GeoJsonReader {
public:
  GeoJsonReader(std::string file_name, const FractureFormat& format)
      : file_name_(std::move(file_name)), place_(file_name_), format_(format),
        unit_(given_length_unit(format)) {}

  FractureList read(const Json& root) {
    read_object(root, std::nullopt);
    if (has_dropped_heights_)
      fractures_.list.notes.push_back(file_name_ + ": the traces' elevations are not used.");
    FractureList list = fractures_.finish(file_name_, "GeoJSON");
    refuse_degrees(root, list);
    return list;
  }

private:
  [[noreturn]] void fail(const std::string& message) const {
    throw InputError(place_ + ": " + message);
  }

  /// Without a "crs", the standard has longitude and latitude, but many files have local metres.
  void refuse_degrees(const Json& root, const FractureList& list) const {
    const std::string system = root.get("crs.properties.name", "");
    Bounds bounds;
    for (const FractureShape& fracture : list.fractures)
      for (const Point& point : fracture.points)
        bounds.include({point[0], point[1], 0});
    const bool fits_globe = bounds.lower[0] >= -180 && bounds.upper[0] <= 360 &&
                            bounds.lower[1] >= -90 && bounds.upper[1] <= 90;
    const bool is_speck = bounds.lower.distance(bounds.upper) < 0.1 * bounds.lower.norm();
    if (format_.length_unit.empty() && fits_globe &&
        (is_speck || system.find("CRS84") != std::string::npos ||
         system.find(":4326") != std::string::npos))
      throw InputError(concat(
          file_name_, " seems to hold longitudes and latitudes. Project it, as with 'ogr2ogr ",
          "-t_srs EPSG:32633 metres.geojson ", file_name_,
          "' for UTM zone 33 north. If these are metres, set ", fracture_format_key,
          ".length_unit: m."));
  }

  std::optional<double> width_of(const Json& feature) const {
    for (const auto& [title, value] : member_of(feature, "properties")) {
      const Column column(title, is_fracture_column);
      if (role_of(column.name).role != Role::width || value.data() == "null")
        continue;
      const std::string unit = unit_symbol(column.unit).value_or(column.unit);
      const auto width = parse_number(value.data()) && unit.empty()
                             ? parse_number(value.data())
                             : parse_quantity(value.data() + " " + unit, "m");
      if (!width)
        fail(concat("'", title, "' should be a length, but is '", value.data(), "'."));
      return width;
    }
    return std::nullopt;
  }

  std::vector<Point> points_of(const Json& positions, std::size_t dim) {
    std::vector<Point> points;
    for (const auto& position : positions) {
      if (position.second.size() < dim)
        fail(dim == 2 ? "a position needs two coordinates."
                      : "a polygon without elevations is no fracture. Keep the lines only.");
      has_dropped_heights_ |= dim == 2 && position.second.size() > 2;
      Point& point = points.emplace_back();
      auto coordinate = position.second.begin();
      for (unsigned d = 0; d < dim; ++d, ++coordinate) {
        const auto value = parse_number(coordinate->second.data());
        if (!value)
          fail("the coordinate '" + coordinate->second.data() + "' is no number.");
        point[d] = unit_ * *value;
      }
    }
    return points;
  }

  void read_shape(const std::string& type, const Json& coordinates, std::optional<double> width) {
    if (type == "LineString")
      fractures_.add_polyline(points_of(coordinates, 2), width, place_);
    else if (type != "Polygon")
      fail("the type '" + type + "' is no GeoJSON line or polygon. Keep only those.");
    else if (coordinates.size() != 1)
      fail("a fracture's polygon has one ring, and no holes.");
    else
      fractures_.add_polygon(points_of(coordinates.front().second, 3), width, place_);
  }

  void read_object(const Json& object, std::optional<double> width) {
    const std::string& type = member_of(object, "type").data();
    if (type == "FeatureCollection" || type == "GeometryCollection") {
      for (const auto& item : member_of(object, type[0] == 'F' ? "features" : "geometries"))
        read_object(item.second, width);
    } else if (type == "Feature") {
      place_ = concat(file_name_, ": feature ", ++n_features_);
      if (const Json& geometry = member_of(object, "geometry"); geometry.empty())
        fractures_.list.notes.push_back(place_ + " has no geometry.");
      else
        read_object(geometry, width_of(object));
    } else if (type.rfind("Multi", 0) == 0) {
      for (const auto& part : member_of(object, "coordinates"))
        read_shape(type.substr(5), part.second, width);
    } else {
      read_shape(type, member_of(object, "coordinates"), width);
    }
  }

  std::string file_name_, place_;
  const FractureFormat& format_;
  double unit_;
  std::size_t n_features_ = 0;
  bool has_dropped_heights_ = false;
  FractureCollector fractures_;
};

} // namespace

FractureList parse_geojson(const std::string& text, const std::string& file_name,
                           const FractureFormat& format) {
  check_json_depth(text, file_name);
  Json root;
  try {
    std::istringstream stream(text);
    boost::property_tree::read_json(stream, root);
  } catch (const boost::property_tree::json_parser_error& error) {
    throw InputError(
        concat(file_name, ":", error.line(), ": this is not valid JSON (", error.message(), ")."));
  }
  return GeoJsonReader(file_name, format).read(root);
}

} // namespace fissura::detail
