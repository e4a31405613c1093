#include "../../network/shape_geometry.h"
#include "../units.h"
#include "fracture_readers.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <iomanip>

namespace fissura::detail {

void FractureCollector::add(FractureShape shape, int dim, const std::string& place) {
  if (list.dimension != 0 && list.dimension != dim)
    throw InputError(place + ": the file has both lines and polygons. Keep one kind.");
  list.dimension = dim;
  shape.check(dim, place + ": the fracture");
  list.fractures.push_back(std::move(shape));
}

void FractureCollector::add_polygon(std::vector<Point> corners, std::optional<double> width,
                                    const std::string& place) {
  if (corners.size() > 3 && corners.front() == corners.back())
    corners.pop_back();
  add({std::move(corners), "fractures", width}, 3, place);
  ++n_shapes_;
}

void FractureCollector::add_polyline(const std::vector<Point>& points, std::optional<double> width,
                                     const std::string& place) {
  const std::size_t n_before = list.fractures.size();
  for (std::size_t i = 1; i < points.size(); ++i)
    if (points[i] != points[i - 1])
      add({{points[i - 1], points[i]}, "fractures", width}, 2, place);
  if (list.fractures.size() == n_before)
    throw InputError(place + ": the fracture has no length, as both ends are one point. Correct "
                             "or remove it.");
  ++n_shapes_;
}

FractureList FractureCollector::finish(const std::string& file_name, const std::string& form) {
  if (list.fractures.empty())
    throw InputError(concat(file_name, ", read as ", form, ", holds no fracture."));
  Bounds bounds;
  double measure = 0, narrowest = HUGE_VAL, widest = 0;
  for (const FractureShape& fracture : list.fractures) {
    for (const Point& point : fracture.points)
      bounds.include(point);
    measure += fracture.measure();
    narrowest = std::min(narrowest, fracture.width.value_or(HUGE_VAL));
    widest = std::max(widest, fracture.width.value_or(0));
  }
  const std::size_t n = list.fractures.size();
  list.notes.insert(
      list.notes.begin(),
      concat(file_name, ", read as ", form, ": ", n_shapes_,
             n_shapes_ == 1 ? " fracture" : " fractures",
             n > n_shapes_ ? concat(" of ", n, " segments") : "", ", from ", to_text(bounds.lower),
             " to ", to_text(bounds.upper), ", with a total ",
             list.dimension == 2 ? "length" : "area", " of ", std::setprecision(7), measure,
             list.dimension == 2 ? " m" : " m2",
             widest > 0 ? concat(" and widths from ", narrowest, " to ", widest, " m.") : "."));
  return std::move(list);
}

double given_length_unit(const FractureFormat& format) {
  if (format.length_unit.empty())
    return 1;
  const auto size =
      parse_quantity(std::isalpha(static_cast<unsigned char>(format.length_unit[0])) != 0
                         ? "1 " + unit_symbol(format.length_unit).value_or(format.length_unit)
                         : format.length_unit,
                     "m");
  if (!size || !(*size > 0))
    throw InputError(concat(fracture_format_key, ".length_unit: '", format.length_unit,
                            "' is no length. Write it like 'ft' or '2.5 mm'."));
  return *size;
}

} // namespace fissura::detail
