// x points east, y north and z up. Compass angles run clockwise from north.

#include "fracture_sheet.h"

#include <fissura/base/text.h>

namespace fissura::detail {
namespace {

Vec<3> compass_direction(double azimuth, double plunge = 0) {
  return Vec<3>({std::sin(azimuth) * std::cos(plunge), std::cos(azimuth) * std::cos(plunge),
                 -std::sin(plunge)});
}

/// Of the ellipse's area, for the semi-axes a and b.
std::vector<Point> polygon_for_ellipse(const Point& centre, const Vec<3>& a, const Vec<3>& b,
                                       int n_corners) {
  const double step = 2 * pi / n_corners, scale = std::sqrt(step / std::sin(step));
  std::vector<Point> corners;
  corners.reserve(n_corners);
  for (int k = 0; k < n_corners; ++k)
    corners.push_back(centre + scale * (std::cos(k * step) * a + std::sin(k * step) * b));
  return corners;
}

double positive_length(FractureSheet& sheet, const Record& row, Role role) {
  const double size = sheet.length(row, role);
  if (!(size > 0))
    sheet.table.fail(row.line, concat("'", sheet.table.columns[sheet.column_of(role)].title,
                                      "' must be positive."));
  return size;
}

int corners_of(FractureSheet& sheet, const Record& row) {
  const double n =
      sheet.has(Role::n_corners) ? sheet.number(row, sheet.column_of(Role::n_corners)) : 12;
  if (!(n >= 3 && n <= 1000 && n == std::round(n)))
    sheet.table.fail(row.line, concat("a fracture has 3 to 1000 corners, not ", n, "."));
  return static_cast<int>(n);
}

std::vector<Point> segment_in(FractureSheet& sheet, const Record& row) {
  const int n_angles = static_cast<int>(sheet.has(Role::angle)) +
                       static_cast<int>(sheet.has(Role::strike)) +
                       static_cast<int>(sheet.has(Role::trend));
  if (n_angles != 1)
    sheet.fail_at_header("a segment needs either an angle from the x axis or a strike");
  const Vec<3> direction = compass_direction(
      sheet.has(Role::angle)
          ? pi / 2 - sheet.radians(row, Role::angle)
          : sheet.radians(row, sheet.has(Role::strike) ? Role::strike : Role::trend));
  const Vec<3> half = positive_length(sheet, row, Role::length) / 2 * direction;
  const Point centre = sheet.position(row);
  return {centre - half, centre + half};
}

/// The ellipse is turned about z, and then about its strike, which runs anticlockwise from x.
std::vector<Point> porepy_ellipse_in(FractureSheet& sheet, const Record& row) {
  const double strike = sheet.radians(row, Role::strike_angle), dip = sheet.radians(row, Role::dip);
  const double turn = sheet.radians(row, Role::major_axis_angle) - strike;
  const Vec<3> along = compass_direction(pi / 2 - strike), up = compass_direction(-strike, -dip);
  return polygon_for_ellipse(sheet.position(row),
                             positive_length(sheet, row, Role::major_axis) *
                                 (std::cos(turn) * along + std::sin(turn) * up),
                             positive_length(sheet, row, Role::minor_axis) *
                                 (std::cos(turn) * up - std::sin(turn) * along),
                             corners_of(sheet, row));
}

/// The dip direction and the dip. A strike follows the right-hand rule.
std::pair<double, double> attitude_in(FractureSheet& sheet, const Record& row) {
  if (sheet.has(Role::dip) && sheet.has(Role::dip_direction))
    return {sheet.radians(row, Role::dip_direction), sheet.radians(row, Role::dip)};
  if (sheet.has(Role::dip) && sheet.has(Role::strike)) {
    if (sheet.table.columns[sheet.column_of(Role::strike)].name != "strike")
      sheet.fail_at_header("an azimuth may be the strike or the dip direction");
    return {sheet.radians(row, Role::strike) + pi / 2, sheet.radians(row, Role::dip)};
  }
  if (sheet.has(Role::trend) && sheet.has(Role::plunge))
    return {sheet.radians(row, Role::trend) + pi, pi / 2 - sheet.radians(row, Role::plunge)};
  if (!sheet.has(Role::normal))
    sheet.fail_at_header("a fracture needs a dip with its direction or strike, or a normal");
  Vec<3> normal;
  for (int d = 0; d < 3; ++d)
    normal[d] = sheet.number(row, sheet.column_of(Role::normal, d));
  if (!(normal.norm() > 0))
    sheet.table.fail(row.line, "the normal has no length.");
  return {std::atan2(normal[0], normal[1]),
          std::atan2(std::hypot(normal[0], normal[1]), normal[2])};
}

std::vector<Point> polygon_in(FractureSheet& sheet, const Record& row) {
  if (sheet.has(Role::major_axis_angle))
    return porepy_ellipse_in(sheet, row);
  const auto [direction, dip] = attitude_in(sheet, row);
  if (!(std::abs(dip) <= 1.000001 * pi))
    sheet.table.fail(row.line, "the dip exceeds 180 degrees. Are two columns swapped?");
  const Vec<3> along = compass_direction(direction - pi / 2),
               down = compass_direction(direction, dip);
  const Point centre = sheet.position(row);
  if (sheet.has(Role::radius) || sheet.has(Role::diameter)) {
    const double radius = sheet.has(Role::radius) ? positive_length(sheet, row, Role::radius)
                                                  : positive_length(sheet, row, Role::diameter) / 2;
    return polygon_for_ellipse(centre, radius * along, radius * down, corners_of(sheet, row));
  }
  if (!sheet.has(Role::length) || !sheet.has(Role::height))
    sheet.fail_at_header("a fracture needs a radius, a diameter, or a length and a height");
  const Vec<3> a = positive_length(sheet, row, Role::length) / 2 * along;
  const Vec<3> b = positive_length(sheet, row, Role::height) / 2 * down;
  return {centre - a - b, centre + a - b, centre + a + b, centre - a + b};
}

} // namespace

std::string read_oriented_fractures(FractureSheet& sheet) {
  const bool is_plane = !sheet.has(Role::position, 2);
  for (const Record& row : sheet.table.rows) {
    sheet.check_row_length(row);
    const std::string place = sheet.table.place(row.line);
    if (is_plane)
      sheet.fractures.add_polyline(segment_in(sheet, row), sheet.width(row), place);
    else
      sheet.fractures.add_polygon(polygon_in(sheet, row), sheet.width(row), place);
  }
  if (is_plane)
    return sheet.has(Role::angle) ? "centres, lengths and angles from x towards y"
                                  : "centres, lengths and strikes from north";
  return sheet.has(Role::major_axis_angle) ? "PorePy's ellipses" : "centres, sizes and attitudes";
}

} // namespace fissura::detail
