#pragma once

#include <fissura/io/formats/fracture_file.h>

namespace fissura::detail {

/// The size in metres of the unit of a coordinate system such as "EPSG:2229". Throws InputError if
/// it is unknown, has degrees, or does not keep lengths at the point `at`, which is in that unit.
double unit_of_crs(const std::string& name, const Point& at, const std::string& file_name);

/// Whether all x and y could be longitudes and latitudes.
bool fits_the_globe(const FractureList& list);

[[noreturn]] void refuse_degrees(const std::string& file_name, const std::string& evidence);

} // namespace fissura::detail
