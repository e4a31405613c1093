#include "fracture_sheet.h"

#include "../../network/shape_geometry.h"
#include "../units.h"
#include "map_units.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <regex>

namespace fissura::detail {
namespace {

bool ends_in_dots(const std::vector<Column>& columns) {
  return !columns.empty() && columns.back().name.empty() && columns.back().title.size() >= 2;
}

/// As the x1 of "x0, y0, z0, x1, ...", for which the dots stand as well.
void drop_corner_cut_short(std::vector<Column>& columns) {
  if (!ends_in_dots(columns))
    return;
  std::map<int, int> n_by_rank;
  for (const Column& column : columns)
    if (const ColumnRole role = role_of(column.name); role.role == Role::coordinate)
      ++n_by_rank[role.rank];
  if (n_by_rank.size() < 2 || n_by_rank.rbegin()->second >= n_by_rank.begin()->second)
    return;
  const auto is_in_last_corner = [&](const Column& column) {
    const ColumnRole role = role_of(column.name);
    return role.role == Role::coordinate && role.rank == n_by_rank.rbegin()->first;
  };
  while (is_in_last_corner(columns.end()[-2]))
    columns.erase(columns.end() - 2);
}

} // namespace

FractureSheet::FractureSheet(const std::string& text, const std::string& file_name,
                             const FractureFormat& given)
    : table(text, file_name,
            {is_fracture_column, fracture_format_key, given.columns, given.decimal,
             given.hash_starts_ids}),
      format(given), length_unit_(given_length_unit(given)) {
  drop_corner_cut_short(table.columns);
  assign_roles();
}

void FractureSheet::name_columns(const std::vector<std::string>& titles) {
  std::vector<Column> named;
  for (const std::string& title : titles)
    if (Column& column = named.emplace_back(title, is_fracture_column);
        named.size() <= table.columns.size())
      column.unit = table.columns[named.size() - 1].unit;
  table.columns = named;
  assign_roles();
}

void FractureSheet::assign_roles() {
  roles_.clear();
  columns_of_.clear();
  std::map<int, int> n_by_rank;
  for (const Column& column : table.columns)
    if (const ColumnRole& role = roles_.emplace_back(role_of(column.name));
        role.role == Role::coordinate)
      ++n_by_rank[role.rank];
  const bool has_one_point =
      n_by_rank.size() == 1 && !ends_in_dots(table.columns); // such as xc, yc
  const bool has_plain_point = std::any_of(table.columns.begin(), table.columns.end(),
                                           [](const Column& c) { return c.name == "x"; });
  for (std::size_t i = 0; i < roles_.size(); ++i) {
    ColumnRole& role = roles_[i];
    if (has_one_point && has_plain_point && role.role == Role::position) // x, y, x2, y2
      role = {Role::coordinate, role.axis, -2};
    else if (has_one_point && !has_plain_point && role.role == Role::coordinate)
      role.role = Role::position;
    columns_of_[{role.role, role.axis}].push_back(i);
  }
  is_used_.assign(roles_.size(), 0);
}

const std::vector<std::size_t>& FractureSheet::columns_of(Role role, int axis) const {
  static const std::vector<std::size_t> none;
  return has(role, axis) ? columns_of_.at({role, axis}) : none;
}

std::size_t FractureSheet::column_of(Role role, int axis) const {
  const std::vector<std::size_t>& found = columns_of(role, axis);
  if (found.empty())
    fail_at_header("it lacks a coordinate, a size or an angle");
  if (found.size() > 1)
    fail_at_header(concat("'", table.columns[found[0]].title, "' and '",
                          table.columns[found[1]].title, "' mean the same"));
  return found[0];
}

std::vector<std::vector<std::size_t>> FractureSheet::corner_columns() const {
  const int dim = has(Role::coordinate, 2) ? 3 : 2;
  std::map<int, std::vector<std::size_t>> by_rank;
  for (int axis = 0; axis < dim; ++axis)
    for (const std::size_t column : columns_of(Role::coordinate, axis)) {
      auto& corner = by_rank[roles_[column].rank];
      if (corner.size() != static_cast<std::size_t>(axis))
        fail_at_header(concat("'", table.columns[column].title,
                              "' is given twice, or lacks its other coordinates"));
      corner.push_back(column);
    }
  std::vector<std::vector<std::size_t>> corners;
  for (const auto& [rank, corner] : by_rank) {
    if (corner.size() != static_cast<std::size_t>(dim))
      fail_at_header(concat("'", table.columns[corner[0]].title, "' lacks its other coordinates"));
    corners.push_back(corner);
  }
  return corners;
}

double FractureSheet::size_of(const std::string& unit, const char* expected, int line) {
  const auto [at, is_new] = unit_sizes_.try_emplace({unit, expected});
  if (is_new)
    at->second = table.size_of(unit, expected, line);
  return at->second;
}

double FractureSheet::number(const Record& row, std::size_t column) {
  is_used_[column] = 1;
  return table.number(row, column).value;
}

double FractureSheet::metres(const Record& row, std::size_t column, double bare_unit,
                             UnitsSeen& seen) {
  if (column < is_used_.size())
    is_used_[column] = 1;
  const auto [value, unit] = table.number(row, column);
  if (unit.empty()) {
    seen.has_bare |= value != 0;
    return value * bare_unit;
  }
  const bool is_of_column = column < table.columns.size() && unit == table.columns[column].unit;
  const double size = size_of(unit, "m", is_of_column ? table.header_line : row.line);
  if (size != 1)
    seen.other = unit;
  return value * size;
}

double FractureSheet::length(const Record& row, std::size_t column) {
  const double value = metres(row, column, length_unit_, lengths_);
  if (lengths_.has_bare && !lengths_.other.empty() && format.length_unit.empty())
    table.fail(row.line, concat("some lengths are in ", lengths_.other,
                                ", and others have no unit. Give theirs as ", fracture_format_key,
                                ".length_unit."));
  return value;
}

Point FractureSheet::point(const Record& row, const std::vector<std::size_t>& columns) {
  Point x;
  for (unsigned d = 0; d < columns.size(); ++d)
    x[d] = length(row, columns[d]);
  return x;
}

Point FractureSheet::position(const Record& row) {
  Point x;
  for (int d = 0; d < (has(Role::position, 2) ? 3 : 2); ++d)
    x[d] = length(row, column_of(Role::position, d));
  return x;
}

std::optional<double> FractureSheet::width(const Record& row) {
  if (!has(Role::width))
    return std::nullopt;
  const double value = metres(row, column_of(Role::width), 1, widths_);
  if (widths_.has_bare && (!widths_.other.empty() || length_unit_ != 1))
    table.fail(row.line, concat("a width has no unit, where other values are not in metres. Give "
                                "it in the header or in ",
                                fracture_format_key, ".columns, as in 'width [mm]'."));
  return value;
}

/// Degrees, if an angle is too large for radians or all are whole. PorePy's are else radians.
double FractureSheet::bare_angle_unit() {
  if (!format.angle_unit.empty())
    return size_of(format.angle_unit, "deg", 0);
  bool is_large = false, is_whole = true;
  for (const Role role : {Role::angle, Role::strike, Role::dip, Role::dip_direction, Role::trend,
                          Role::plunge, Role::major_axis_angle, Role::strike_angle})
    for (const std::size_t column : columns_of(role))
      for (const Record& row : table.rows)
        if (column < row.cells.size() && Numeral::in(row.cells[column]))
          if (const auto [value, unit] = table.number(row, column); unit.empty()) {
            is_large |= std::abs(value) > 6.2832;
            is_whole &= value == std::round(value);
          }
  if (!is_large && has(Role::major_axis_angle))
    return 180 / pi;
  if (!is_large && !is_whole)
    table.fail(table.rows[0].line, concat("the angles may be degrees or radians. Set ",
                                          fracture_format_key, ".angle_unit to deg or rad."));
  return 1;
}

double FractureSheet::radians(const Record& row, Role role) {
  const std::size_t column = column_of(role);
  is_used_[column] = 1;
  const auto [value, unit] = table.number(row, column);
  if (!unit.empty())
    return value * size_of(unit, "deg", row.line) * pi / 180;
  if (!angle_unit_)
    angle_unit_ = bare_angle_unit();
  return value * *angle_unit_ * pi / 180;
}

void FractureSheet::check_row_length(const Record& row) const {
  for (std::size_t i = table.columns.size(); i < row.cells.size(); ++i)
    if (Numeral::in(row.cells[i]))
      table.fail(row.line, concat("this row has more values than the header. With decimal commas, "
                                  "separate the values by semicolons; else name all columns, in "
                                  "the header or in ",
                                  fracture_format_key, ".columns."));
}

void FractureSheet::fail_at_header(const std::string& cause) const {
  std::vector<std::string> titles;
  for (std::size_t i = 0; i < std::min<std::size_t>(table.columns.size(), 20); ++i)
    titles.push_back(table.columns[i].title);
  table.fail(table.header_line,
             concat("the header '", join(titles), "' is not understood: ", cause,
                    ". Name the columns in ", fracture_format_key,
                    ".columns, such as [id, x0, y0, x1, y1, width], [x, y, length, angle] or [x, "
                    "y, z, radius, dip, dip_direction], with - for one to pass over."));
}

void FractureSheet::refuse_units_in_titles() const {
  const std::regex mention(
      R"((\bin|units?:?|units? =|\[|\() ?)"
      R"((km|cm|mm|um|ft|feet|inches|microns|(kilo|centi|milli)met(re|er)s)\b)",
      std::regex::icase);
  const bool lengths_are_open = lengths_.has_bare && format.length_unit.empty();
  for (const Record& title : table.titles) {
    const std::string text = join(title.cells, " ").substr(0, 300);
    std::smatch match;
    if ((lengths_are_open || widths_.has_bare) && std::regex_search(text, match, mention) &&
        unit_symbol(match.str(2)) != unit_symbol(widths_.other))
      table.fail(title.line, concat("this line names the unit ", match.str(2),
                                    ", but the columns have none. Set ", fracture_format_key,
                                    ".length_unit, and give a width's unit in its title."));
  }
}

/// A speck far from the origin, and within the range of degrees.
void FractureSheet::refuse_likely_degrees() const {
  Bounds bounds;
  for (const FractureShape& fracture : fractures.list.fractures)
    for (const Point& point : fracture.points)
      bounds.include({point[0], point[1], 0});
  const double size = bounds.lower.distance(bounds.upper);
  if (lengths_.has_bare && format.length_unit.empty() && fits_the_globe(fractures.list) &&
      size < std::min(2.0, 0.1 * bounds.lower.norm()))
    refuse_degrees(table.place(0), concat("all lies within ", size, " of ", to_text(bounds.lower)));
}

void FractureSheet::refuse_unused_point(const Record& row, const std::vector<Point>& corners) {
  if (!has(Role::position, 0) || !has(Role::position, 1))
    return;
  Point mean, given;
  for (const Point& corner : corners)
    mean += corner / static_cast<double>(corners.size());
  for (int d = 0; d < 2; ++d)
    given[d] = length(row, column_of(Role::position, d));
  if (std::hypot(given[0] - mean[0], given[1] - mean[1]) > 0.02 * corners[0].distance(corners[1]))
    table.fail(
        row.line,
        concat("'", table.columns[column_of(Role::position)].title,
               "' is not the centre of the other points, so it may be a corner. "
               "Name the corners in their order in ",
               fracture_format_key,
               ".columns, such as [x0, y0, x1, y1, x2, y2], with - for a column to pass over."));
}

void FractureSheet::refuse_unknown_coordinates() const {
  std::map<std::string, char> axis_by_rest; // "kink" for "kink_x"
  for (std::size_t i = 0; i < roles_.size(); ++i) {
    const std::string& name = table.columns[i].name;
    if (roles_[i].role != Role::unknown || is_used_[i] != 0 || name.size() < 2)
      continue;
    for (const std::size_t at : {std::size_t{0}, name.size() - 1})
      if ((name[at] == 'x' || name[at] == 'y') && name != "dx" &&
          axis_by_rest.try_emplace(std::string(name).erase(at, 1), name[at]).first->second !=
              name[at])
        fail_at_header(concat("'", table.columns[i].title,
                              "' looks like a coordinate, but of no known point"));
  }
}

FractureList FractureSheet::finish(const std::string& form) {
  refuse_units_in_titles();
  refuse_unknown_coordinates();
  refuse_likely_degrees();
  std::vector<std::string>& notes = fractures.list.notes = table.notes;
  std::vector<std::string> unused;
  for (std::size_t i = 0; i < is_used_.size(); ++i)
    if (is_used_[i] == 0 && roles_[i].role != Role::id && !table.columns[i].name.empty())
      unused.push_back("'" + table.columns[i].title + "'");
  if (!unused.empty())
    notes.push_back(table.place(table.header_line) + ": not used: " + join(unused) + ".");
  return fractures.finish(table.place(0), !angle_unit_        ? form
                                          : *angle_unit_ == 1 ? form + ", in degrees"
                                                              : form + ", in radians");
}

} // namespace fissura::detail
