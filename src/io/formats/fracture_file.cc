#include "../input_file.h"
#include "fracture_readers.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <boost/algorithm/string/predicate.hpp>

namespace fissura {
namespace {

/// Names a format that is not read, with the way out.
void refuse_other_fracture_formats(std::string_view bytes, std::string_view start,
                                   const std::string& file_name) {
  using namespace std::string_view_literals;
  const auto refuse = [&](const std::string& what, const std::string& remedy) {
    throw InputError(concat(file_name, " is ", what, ", which Fissura does not read. ", remedy));
  };
  const auto starts_with = [&](std::string_view mark) {
    return bytes.substr(0, mark.size()) == mark || start.substr(0, mark.size()) == mark;
  };
  const auto has = [&](std::string_view word) { return start.find(word) != std::string::npos; };
  const std::string to_geojson = "Convert it with: ogr2ogr -f GeoJSON traces.geojson " + file_name;
  if (starts_with("PK\3\4") || starts_with("\xD0\xCF\x11\xE0"))
    refuse("a spreadsheet's workbook or an archive", "Save the sheet as CSV.");
  if (starts_with("\x1f\x8b"))
    refuse("packed with gzip", "Unpack it.");
  if (starts_with("\0\0\x27\x0a"sv))
    refuse("a shapefile", to_geojson);
  if (starts_with("SQLite format"))
    refuse("a GeoPackage", to_geojson);
  if (starts_with("0") && has("SECTION") && (has("HEADER") || has("ENTITIES")))
    refuse("a DXF drawing", to_geojson);
  if (has("nUserEll") || has("nUserRect") || has("nEllipses") || has("nRectangles"))
    refuse("dfnWorks's input of ellipses or rectangles",
           "Give the polygons.dat that dfnWorks writes from it.");
  if (starts_with("$MeshFormat") || starts_with("# vtk") || has("<VTKFile"))
    refuse("a mesh, and no list of fractures", "Give it as 'mesh: FILE'.");
  if (starts_with("<"))
    refuse("XML, such as KML or SVG", "Export the traces as GeoJSON or CSV.");
  if (has("\0"sv))
    refuse("a binary file", "Save it as text.");
}

} // namespace

FractureList detail::parse_fractures(const std::string& bytes, const std::string& file_name,
                                     const FractureFormat& format) {
  const std::string text = as_utf8(bytes);
  const std::string_view start = trim(std::string_view(text).substr(0, 4096));
  refuse_other_fracture_formats(bytes, start, file_name);
  if (boost::icontains(start, "BEGIN FORMAT"))
    return parse_fracman(text, file_name, format);
  if (boost::icontains(start, "nPolygons"))
    return parse_dfnworks(text, file_name, format);
  if (start.rfind('{', 0) == 0)
    return parse_geojson(text, file_name, format);
  return parse_fracture_table(text, file_name, format);
}

FractureList read_fractures(const std::filesystem::path& file, const FractureFormat& format) {
  constexpr std::uintmax_t max_bytes = 1 << 28;
  return detail::parse_fractures(detail::read_input_file(file, "fracture file", max_bytes),
                                 file.string(), format);
}

FractureList read_fractures(const std::filesystem::path& file) {
  return read_fractures(file, {});
}

} // namespace fissura
