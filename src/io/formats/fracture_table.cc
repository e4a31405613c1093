// Finds the layout of a fracture table, and reads those that list corners.

#include "fracture_sheet.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <numeric>
#include <set>

namespace fissura::detail {
namespace {

using Rows = FractureFormat::Rows;

std::vector<std::size_t> columns_from(std::size_t first, std::size_t n) {
  std::vector<std::size_t> columns(n);
  std::iota(columns.begin(), columns.end(), first);
  return columns;
}

/// Takes away a first row of 2 dim numbers, if the next is longer.
void take_box(FractureSheet& sheet, std::size_t dim) {
  std::vector<Record>& rows = sheet.table.rows;
  if (rows.size() < 2 || rows[0].cells.size() != 2 * dim || rows[1].cells.size() <= 2 * dim)
    return;
  std::vector<Point>& box = sheet.fractures.list.box;
  // Its cells do not stand under their titles, so they take the first coordinate's unit.
  Record row = rows[0];
  const auto& xs = sheet.columns_of(Role::coordinate);
  for (std::string& cell : row.cells)
    if (const auto numeral = Numeral::in(cell); numeral && numeral->unit.empty() && !xs.empty())
      cell += " " + sheet.table.columns[xs[0]].unit;
  box = {sheet.point(row, columns_from(0, dim)), sheet.point(row, columns_from(dim, dim))};
  for (unsigned d = 0; d < dim; ++d)
    if (!(box[1][d] > box[0][d]))
      sheet.table.fail(row.line, "this row is read as the domain's box, which must be its lower "
                                 "corner and then its upper corner.");
  sheet.table.notes.push_back(concat(sheet.table.place(row.line), ": read as the box from ",
                                     to_text(box[0]), " to ", to_text(box[1]), "."));
  rows.erase(rows.begin());
}

void add_shape(FractureSheet& sheet, const Record& row, std::vector<Point> points, bool is_plane) {
  const std::string place = sheet.table.place(row.line);
  if (is_plane)
    sheet.fractures.add_polyline(points, sheet.width(row), place);
  else
    sheet.fractures.add_polygon(std::move(points), sheet.width(row), place);
}

/// Nine numbers may be a triangle, or PorePy's centre, semi-axes, angles and count of corners.
bool may_be_ellipses(const Table& table) {
  bool is_along_axes = true;
  for (const Record& row : table.rows) {
    if (row.cells.size() != 9)
      return false;
    std::array<double, 9> v{};
    for (std::size_t i = 0; i < v.size(); ++i)
      v[i] = table.number(row, i).value;
    if (!(v[3] > 0 && v[4] > 0 && std::max({std::abs(v[5]), std::abs(v[6])}) <= 360 &&
          std::abs(v[7]) <= 180 && v[8] >= 8 && v[8] <= 64 && v[8] == std::round(v[8])))
      return false;
    const auto is_constant = [&](int d) { return v[d] == v[d + 3] && v[d] == v[d + 6]; };
    is_along_axes &= is_constant(0) || is_constant(1) || is_constant(2);
  }
  return !is_along_axes;
}

/// For a table without a header.
Rows layout_by_counts(FractureSheet& sheet) {
  const Table& table = sheet.table;
  const auto all_from = [&](std::size_t first, auto test) {
    return std::all_of(table.rows.begin() + static_cast<long>(first), table.rows.end(),
                       [&](const Record& row) { return test(row.cells.size()); });
  };
  const auto is_polygon = [](std::size_t n) { return n >= 9 && n % 3 != 2; };
  const std::size_t first = table.rows[0].cells.size(), last = table.rows.back().cells.size();
  if (last <= 5 && last >= 4 && all_from(first == 4 ? 1 : 0, [&](auto n) { return n == last; }))
    return Rows::segments;
  if (is_polygon(last) && all_from(first == 6 ? 1 : 0, is_polygon))
    return Rows::polygons;
  // With commas, a decimal comma would make a row longer too.
  if (table.separator != ',' && all_from(0, [](auto n) { return n >= 4 && n % 2 == 0; }) &&
      !all_from(0, [&](auto n) { return n == first; }))
    return Rows::polylines;

  const std::size_t usual = table.rows[table.rows.size() / 2].cells.size();
  const std::size_t expected = first == 4 || first == 5 || is_polygon(first) ? first : usual;
  const auto odd = std::find_if(table.rows.begin(), table.rows.end(), [&](const Record& row) {
    return is_polygon(expected) ? !is_polygon(row.cells.size()) : row.cells.size() != expected;
  });
  const Record& row = odd != table.rows.end() ? *odd : table.rows[0];
  table.fail(
      row.line,
      concat("this row has ", row.cells.size(),
             " values. Without a header, all rows must be segments, '[id,] x0, y0, x1, y1', "
             "or all polygons, 'x0, y0, z0, x1, ...'. Add a header, or set ",
             fracture_format_key,
             ".rows: polylines (as of FracPaQ), vertices (id, x, y) or ellipses (PorePy's)."));
}

/// Without a header, a width in the last column would make the first coordinate pass for an id.
void check_id(const Table& table, const Record& row, std::set<std::string>& seen) {
  const auto numeral = Numeral::in(row.cells[0]);
  const double id = numeral ? numeral->value('.').value_or(0.5) : 0;
  if (!seen.insert(row.cells[0]).second || id != std::round(id))
    table.fail(row.line, concat("the first column is read as an id, but '", row.cells[0],
                                "' is no new whole number. Add a header, such as "
                                "'x0,y0,x1,y1,width', or set ",
                                fracture_format_key, ".columns or .rows."));
}

std::string read_by_position(FractureSheet& sheet, Rows layout) {
  const Table& table = sheet.table;
  const std::size_t dim = layout == Rows::polygons ? 3 : 2;
  const bool is_guessed = sheet.format.rows == Rows::automatic;
  if (is_guessed && layout == Rows::polygons && may_be_ellipses(table))
    table.fail(table.rows[0].line,
               concat("nine numbers may be a triangle, or one of PorePy's ellipses. Set ",
                      fracture_format_key, ".rows to polygons or ellipses."));
  std::set<std::string> ids;
  for (const Record& row : table.rows) {
    const std::size_t n = row.cells.size(), first = n % dim;
    if (first > 1 || n < dim * dim || (layout == Rows::segments && n > 5))
      table.fail(row.line, concat("this row has ", n, " values, which does not go with ",
                                  fracture_format_key, ".rows."));
    if (first == 1 && is_guessed)
      check_id(table, row, ids);
    std::vector<Point> points;
    for (std::size_t column = first; column < n; column += dim)
      points.push_back(sheet.point(row, columns_from(column, dim)));
    add_shape(sheet, row, std::move(points), dim == 2);
  }
  return layout == Rows::polygons   ? "polygons"
         : layout == Rows::segments ? "segments"
                                    : "polylines";
}

std::string read_named_corners(FractureSheet& sheet) {
  const Table& table = sheet.table;
  const auto corners = sheet.corner_columns();
  const std::size_t dim = corners[0].size();
  // Rows may go on where a header stops in the midst of the coordinates.
  const std::size_t after = corners.back().back() + 1;
  const bool has_dots = after < table.columns.size() && table.columns[after].name.empty() &&
                        table.columns[after].title.size() >= 2;
  const bool may_go_on = corners.back() == columns_from(after - dim, dim) &&
                         (has_dots || (after == table.columns.size() &&
                                       (dim == 3 || sheet.format.rows == Rows::polylines)));
  if (dim == 3 || (sheet.has(Role::id) && corners[0][0] > 0 && corners.size() == 2))
    take_box(sheet, dim);

  bool is_plane = dim == 2;
  std::optional<double> height;
  for (const Record& row : table.rows) {
    const auto is_empty = [&](std::size_t i) {
      return i >= row.cells.size() || row.cells[i].empty();
    };
    std::vector<Point> points;
    for (const auto& corner : corners)
      if (points.size() < dim || !std::all_of(corner.begin(), corner.end(), is_empty))
        points.push_back(sheet.point(row, corner));
    if (!may_go_on)
      sheet.check_row_length(row);
    for (std::size_t column = after; may_go_on && column < row.cells.size(); column += dim) {
      Record rest{row.line, std::vector<std::string>(after)}; // under the last corner's units
      for (std::size_t d = 0; d < dim; ++d)
        rest.cells[after - dim + d] = is_empty(column + d) ? "" : row.cells[column + d];
      points.push_back(sheet.point(rest, corners.back()));
    }
    if (points.size() >= 2)
      sheet.refuse_unused_point(row, points);
    if (dim == 3 && points.size() == 2) { // a plane network, written with its z
      is_plane = true;
      for (Point& point : points)
        if (height = height.value_or(point[2]); std::exchange(point[2], 0) != *height)
          table.fail(row.line, concat("a fracture in 3D needs three corners. For a plane network, "
                                      "pass over z with - in ",
                                      fracture_format_key, ".columns."));
    }
    add_shape(sheet, row, std::move(points), is_plane);
  }
  return !is_plane ? "polygons" : corners.size() > 2 || may_go_on ? "polylines" : "segments";
}

/// One vertex to a row, and one fracture to an id.
std::string read_vertices(FractureSheet& sheet) {
  const std::size_t id = sheet.column_of(Role::id);
  std::map<std::string, std::size_t> index_of;
  std::vector<std::vector<std::pair<double, const Record*>>> fractures;
  for (const Record& row : sheet.table.rows) {
    sheet.check_row_length(row);
    if (id >= row.cells.size() || row.cells[id].empty())
      sheet.table.fail(row.line, "this vertex lacks the id of its fracture.");
    const auto [at, is_new] = index_of.try_emplace(row.cells[id], fractures.size());
    (is_new ? fractures.emplace_back() : fractures[at->second])
        .emplace_back(sheet.has(Role::order) ? sheet.number(row, sheet.column_of(Role::order)) : 0,
                      &row);
  }
  const bool is_plane = !sheet.has(Role::position, 2);
  for (auto& vertices : fractures) {
    std::stable_sort(vertices.begin(), vertices.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    if (vertices.size() == 1)
      sheet.table.fail(vertices[0].second->line,
                       concat("rows are read as vertices, and no other has this one's id. A centre "
                              "needs a size and an orientation, which ",
                              fracture_format_key, ".columns can name."));
    std::vector<Point> points;
    points.reserve(vertices.size());
    for (const auto& vertex : vertices)
      points.push_back(sheet.position(*vertex.second));
    add_shape(sheet, *vertices[0].second, std::move(points), is_plane);
  }
  return is_plane ? "the vertices of polylines" : "the vertices of polygons";
}

std::string read_by_names(FractureSheet& sheet) {
  if (sheet.has(Role::geographic) && !sheet.has(Role::coordinate, 2) &&
      !sheet.has(Role::position, 2))
    for (const std::size_t column : sheet.columns_of(Role::geographic))
      if (const std::string& name = sheet.table.columns[column].name;
          name.find("depth") != std::string::npos || name.find("tvd") != std::string::npos ||
          (!sheet.has(Role::coordinate) && !sheet.has(Role::position)))
        sheet.fail_at_header("longitudes, latitudes and depths must first be made x, y and z");
  if (sheet.has(Role::coordinate))
    return read_named_corners(sheet);
  if (!sheet.has(Role::position))
    sheet.fail_at_header("it names no coordinates");
  const auto has_any = [&](std::initializer_list<Role> roles) {
    return std::any_of(roles.begin(), roles.end(), [&](Role role) { return sheet.has(role); });
  };
  if (sheet.format.rows != Rows::vertices &&
      has_any({Role::angle, Role::strike, Role::dip, Role::trend, Role::normal})) {
    if (sheet.has(Role::position, 2) && sheet.has(Role::major_axis))
      take_box(sheet, 3);
    return read_oriented_fractures(sheet);
  }
  if (!sheet.has(Role::id))
    sheet.fail_at_header("one point to a row needs an id, or a size and an orientation");
  return read_vertices(sheet);
}

} // namespace

FractureList parse_fracture_table(const std::string& text, const std::string& file_name,
                                  const FractureFormat& format) {
  FractureSheet sheet(text, file_name, format);
  const std::size_t n_cells = sheet.table.rows.back().cells.size();
  const auto name_first = [&](std::vector<std::string> titles, std::size_t least) {
    titles.resize(std::clamp(n_cells, least, titles.size()));
    sheet.name_columns(titles);
  };
  const bool has_names = sheet.has(Role::coordinate) || sheet.has(Role::position);
  if (format.rows == Rows::vertices && !has_names)
    name_first({"id", "x", "y", "z"}, 3);
  else if (format.rows == Rows::ellipses && !sheet.has(Role::major_axis_angle))
    name_first({"x", "y", "z", "major_axis", "minor_axis", "major_axis_angle", "strike_angle",
                "dip_angle", "num_points"},
               8);
  else if (sheet.table.columns.empty() || (!has_names && format.rows != Rows::automatic)) {
    const Rows layout = format.rows == Rows::automatic ? layout_by_counts(sheet) : format.rows;
    if (layout != Rows::polylines)
      take_box(sheet, layout == Rows::polygons ? 3 : 2);
    return sheet.finish(read_by_position(sheet, layout));
  }
  return sheet.finish(read_by_names(sheet));
}

} // namespace fissura::detail
