#include "../tables/table.h"
#include "../units.h"
#include "fracture_columns.h"
#include "fracture_readers.h"
#include "map_units.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <nlohmann/json.hpp>

namespace fissura::detail {
namespace {

/// Its objects find their keys in logarithmic time.
using GeoJson = nlohmann::json;

const GeoJson& member_of(const GeoJson& object, const char* key) {
  static const GeoJson none;
  const auto found = object.find(key);
  return found == object.end() ? none : *found;
}

std::string text_in(const GeoJson& value) {
  return value.is_string()      ? value.get<std::string>()
         : value.is_primitive() ? value.dump()
                                : "a list";
}

class GeoJsonReader {
public:
  GeoJsonReader(std::string file_name, const FractureFormat& format)
      : file_name_(std::move(file_name)), place_(file_name_), format_(format),
        unit_(given_length_unit(format)) {}

  FractureList read(const GeoJson& root) {
    const GeoJson& crs = member_of(member_of(root, "crs"), "properties");
    if (format_.length_unit.empty() && !crs.is_null())
      crs_ =
          crs.contains("code") ? "EPSG:" + text_in(crs["code"]) : text_in(member_of(crs, "name"));
    read_object(root, std::nullopt, 0);
    if (has_dropped_heights_)
      fractures_.list.notes.push_back(file_name_ + ": the traces' elevations are not used.");
    FractureList list = fractures_.finish(
        file_name_,
        crs_.empty() ? "GeoJSON" : concat("GeoJSON in ", crs_, ", in units of ", unit_, " m"));
    if (format_.length_unit.empty() && crs_.empty() && fits_the_globe(list))
      refuse_degrees(file_name_, "GeoJSON without a crs does by its standard");
    return list;
  }

private:
  [[noreturn]] void fail(const std::string& message) const {
    throw InputError(place_ + ": " + message);
  }

  std::optional<double> width_of(const GeoJson& feature) const {
    for (const auto& [title, value] : member_of(feature, "properties").items()) {
      const Column column(title, is_fracture_column);
      if (role_of(column.name).role != Role::width || value.is_null())
        continue;
      const std::string text = text_in(value),
                        unit = unit_symbol(column.unit).value_or(column.unit);
      const auto width = parse_number(text) && unit.empty()
                             ? parse_number(text)
                             : parse_quantity(concat(text, " ", unit), "m");
      if (!width)
        fail(concat("'", title, "' should be a length, but is '", text, "'."));
      return width;
    }
    return std::nullopt;
  }

  std::vector<Point> points_of(const GeoJson& positions, std::size_t dim) {
    std::vector<Point> points;
    for (const GeoJson& position : positions) {
      if (!position.is_array() || position.size() < dim)
        fail(dim == 2 ? "a position needs two coordinates."
                      : "a polygon without elevations is no fracture. Keep the lines only.");
      has_dropped_heights_ |= dim == 2 && position.size() > 2;
      Point& point = points.emplace_back();
      for (unsigned d = 0; d < dim; ++d) {
        const auto value = parse_number(text_in(position[d]));
        if (!value)
          fail("the coordinate '" + text_in(position[d]) + "' is no number.");
        point[d] = *value;
      }
      if (!crs_.empty() && !std::exchange(has_unit_of_crs_, true))
        unit_ = unit_of_crs(crs_, point, file_name_);
      point *= unit_;
    }
    return points;
  }

  void read_shape(const std::string& type, const GeoJson& coordinates,
                  std::optional<double> width) {
    if (type == "LineString")
      fractures_.add_polyline(points_of(coordinates, 2), width, place_);
    else if (type != "Polygon")
      fail("the type '" + type + "' is no GeoJSON line or polygon. Keep only those.");
    else if (coordinates.size() != 1)
      fail("a fracture's polygon has one ring, and no holes.");
    else
      fractures_.add_polygon(points_of(coordinates.front(), 3), width, place_);
  }

  void read_object(const GeoJson& object, std::optional<double> width, int depth) {
    if (constexpr int most = 32; depth > most)
      fail(concat("values are nested deeper than the limit of ", most, "."));
    const std::string type = text_in(member_of(object, "type"));
    if (type == "FeatureCollection" || type == "GeometryCollection") {
      for (const auto& item : member_of(object, type[0] == 'F' ? "features" : "geometries"))
        read_object(item, width, depth + 1);
    } else if (type == "Feature") {
      place_ = concat(file_name_, ": feature ", ++n_features_);
      if (const GeoJson& geometry = member_of(object, "geometry"); geometry.empty())
        fractures_.list.notes.push_back(place_ + " has no geometry.");
      else
        read_object(geometry, width_of(object), depth + 1);
    } else if (type.rfind("Multi", 0) == 0) {
      for (const auto& part : member_of(object, "coordinates"))
        read_shape(type.substr(5), part, width);
    } else {
      read_shape(type, member_of(object, "coordinates"), width);
    }
  }

  std::string file_name_, place_, crs_;
  const FractureFormat& format_;
  double unit_;
  std::size_t n_features_ = 0;
  bool has_dropped_heights_ = false, has_unit_of_crs_ = false;
  FractureCollector fractures_;
};

} // namespace

FractureList parse_geojson(const std::string& text, const std::string& file_name,
                           const FractureFormat& format) {
  try {
    return GeoJsonReader(file_name, format).read(GeoJson::parse(text));
  } catch (const GeoJson::parse_error& error) {
    const auto end = text.begin() + static_cast<long>(std::min(text.size(), error.byte));
    throw InputError(concat(file_name, ":", 1 + std::count(text.begin(), end, '\n'),
                            ": this is not valid JSON (", error.what(), ")."));
  } catch (const GeoJson::exception& error) {
    throw InputError(concat(file_name, ": this is not valid GeoJSON (", error.what(), ")."));
  }
}

} // namespace fissura::detail
