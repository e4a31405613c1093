#include "map_units.h"

#include "fracture_readers.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <geodesic.h>
#include <proj.h>

#include <algorithm>
#include <iomanip>
#include <memory>

namespace fissura::detail {
namespace {

std::string how_to_project(const std::string& file_name) {
  return concat("Project it, as with 'ogr2ogr -t_srs EPSG:32633 metres.geojson ", file_name,
                "' for UTM zone 33 north. If its coordinates are true lengths, give their unit: ",
                fracture_format_key, ".length_unit: m.");
}

} // namespace

double unit_of_crs(const std::string& name, const Point& at, const std::string& file_name) {
  const std::unique_ptr<PJ_CONTEXT, decltype(&proj_context_destroy)> owner(proj_context_create(),
                                                                           proj_context_destroy);
  PJ_CONTEXT* const context = owner.get();
  proj_log_level(context, PJ_LOG_NONE);
  proj_context_set_enable_network(context, 0);
  const auto own = [](PJ* object) {
    return std::unique_ptr<PJ, decltype(&proj_destroy)>(object, proj_destroy);
  };
  // PROJ would take other text for the nearest name, or for a pipeline that opens files.
  const bool is_code =
      name.find(':') != std::string::npos && name.find_first_of(" +=[{") == std::string::npos;
  auto crs = own(is_code ? proj_create(context, name.c_str()) : nullptr);
  if (crs && proj_get_type(crs.get()) == PJ_TYPE_COMPOUND_CRS)
    crs = own(proj_crs_get_sub_crs(context, crs.get(), 0));
  const PJ_TYPE type = crs ? proj_get_type(crs.get()) : PJ_TYPE_UNKNOWN;
  if (type == PJ_TYPE_GEOGRAPHIC_2D_CRS || type == PJ_TYPE_GEOGRAPHIC_3D_CRS)
    refuse_degrees(file_name, "its crs is " + name);
  if (type != PJ_TYPE_PROJECTED_CRS)
    throw InputError(concat(file_name, ": the crs '", name, "' is no known map projection. ",
                            how_to_project(file_name)));
  double unit = 1;
  proj_cs_get_axis_info(context, own(proj_crs_get_coordinate_system(context, crs.get())).get(), 0,
                        nullptr, nullptr, nullptr, &unit, nullptr, nullptr, nullptr);

  const auto inverse = own(proj_create_crs_to_crs_from_pj(
      context, crs.get(), own(proj_create(context, "EPSG:4326")).get(), nullptr, nullptr));
  const auto to_globe =
      own(inverse ? proj_normalize_for_visualization(context, inverse.get()) : nullptr);
  const auto on_globe = [&](double dx, double dy) {
    return proj_trans(to_globe.get(), PJ_FWD, proj_coord(at[0] + dx, at[1] + dy, 0, 0)).xy;
  };
  geod_geodesic earth{};
  geod_init(&earth, 6378137, 1 / 298.257223563); // WGS 84
  constexpr double stride = 100, most_distortion = 0.01;
  for (const double dx : {0.0, stride}) {
    double length = 0;
    if (to_globe) {
      const PJ_XY a = on_globe(0, 0), b = on_globe(dx, stride - dx);
      geod_inverse(&earth, a.y, a.x, b.y, b.x, &length, nullptr, nullptr);
    }
    if (const double scale = stride * unit / length; !(std::abs(scale - 1) < most_distortion))
      throw InputError(concat(file_name, ": its crs, ", proj_get_name(crs.get()), ", ",
                              std::isfinite(scale)
                                  ? concat("shows lengths here ", std::setprecision(3), scale,
                                           " times as long as they are. ")
                                  : "does not cover these coordinates. ",
                              how_to_project(file_name)));
  }
  return unit;
}

bool fits_the_globe(const FractureList& list) {
  return std::all_of(list.fractures.begin(), list.fractures.end(), [](const FractureShape& shape) {
    return std::all_of(shape.points.begin(), shape.points.end(), [](const Point& x) {
      return x[0] >= -180 && x[0] <= 360 && std::abs(x[1]) <= 90;
    });
  });
}

void refuse_degrees(const std::string& file_name, const std::string& evidence) {
  throw InputError(concat(file_name, " seems to hold longitudes and latitudes: ", evidence, ". ",
                          how_to_project(file_name)));
}

} // namespace fissura::detail
