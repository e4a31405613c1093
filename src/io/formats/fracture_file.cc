#include <fissura/io/formats/fracture_file.h>

#include "../input_file.h"
#include "../units.h"

#include <fissura/base/errors.h>
#include <fissura/base/parallel.h>

#include <boost/algorithm/string.hpp>

#include <regex>
#include <set>

namespace fissura {
namespace {

struct CsvRow {
  std::string place;
  std::vector<std::string> fields;
};

/// Without the empty fields that a spreadsheet pads short rows with.
std::vector<std::string> split_fields(std::string_view line, char separator) {
  std::vector<std::string> fields(1);
  bool is_quoted = false;
  for (const char c : line)
    if (c == '"')
      is_quoted = !is_quoted;
    else if (is_quoted || c != separator)
      fields.back() += c;
    else if (separator != ' ' || !fields.back().empty())
      fields.emplace_back();
  for (auto& field : fields)
    boost::trim(field);
  while (!fields.empty() && fields.back().empty())
    fields.pop_back();
  return fields;
}

/// A comma in a field is a decimal comma, and Fortran writes exponents with a D.
std::optional<double> csv_number(std::string field) {
  std::replace(field.begin(), field.end(), ',', '.');
  std::replace_if(
      field.begin(), field.end(), [](char c) { return c == 'D' || c == 'd'; }, 'e');
  return detail::parse_number(field);
}

bool is_data(const std::vector<std::string>& fields) {
  const auto n_numbers = std::count_if(fields.begin(), fields.end(), csv_number);
  return n_numbers >= 2 && 2 * n_numbers >= count(fields);
}

/// The data rows, and before them the last other row: the header, which may be empty.
std::vector<CsvRow> read_rows(const std::filesystem::path& file) {
  std::string text =
      detail::in_plain_characters(detail::read_input_file(file, "fracture file", 1 << 28));
  boost::replace_all(text, "\r\n", "\n");
  std::vector<std::string> lines;
  boost::split(lines, text, boost::is_any_of("\r\n"));

  for (const char separator : {';', '\t', '|', ',', ' '}) {
    std::vector<CsvRow> rows(1);
    for (Index i = 0; i < count(lines); ++i) {
      std::string_view line = detail::trim(lines[i]);
      const bool is_comment = line.rfind('#', 0) == 0;
      CsvRow row{concat(file.string(), ":", i + 1),
                 split_fields(separator == '\t' && !is_comment ? lines[i]
                                                               : line.substr(is_comment ? 1 : 0),
                              separator)};
      if (row.fields.empty() || line == "\x1a" ||
          (is_comment && (rows.size() > 1 || is_data(row.fields))))
        continue;
      if (rows.size() > 1 || is_data(row.fields))
        rows.push_back(row);
      else if (row.fields.size() >= 4)
        rows[0] = row;
    }
    if (rows.size() > 1)
      return rows;
  }
  throw InputError(file.string() + " has no row of coordinates.");
}

/// Which field of a row is what.
struct CsvColumns {
  Index id = no_index, width = no_index;
  std::vector<Index> ends; ///< x0, y0, x1, y1, where the header names them all.

  /// The size in metres of the unit that the header gives in brackets, if any.
  double unit_of(Index column) const {
    std::smatch unit;
    if (column >= count(titles.fields) ||
        !std::regex_search(titles.fields[column], unit,
                           std::regex("[[(] *([a-zA-Z]{1,9}) *[\\])]$")))
      return 1;
    try {
      return detail::parse_quantity("1 " + unit.str(1), "m").value_or(1);
    } catch (const InputError& error) {
      throw InputError(titles.place + ": " + error.what());
    }
  }

  CsvRow titles;

  explicit CsvColumns(const CsvRow& header) : titles(header) {
    const std::regex first("(start|from|begin|p0)?([xy])(0|start|from|begin)?");
    const std::regex second("(end|to|p2)([xy])|([xy])(2|end|to)"), either("([xy])1|p1([xy])");
    std::array<std::array<Index, 3>, 2> found{
        {{no_index, no_index, no_index}, {no_index, no_index, no_index}}};
    for (Index i = 0; i < count(header.fields); ++i) {
      std::string name = boost::to_lower_copy(header.fields[i].substr(0, 40));
      name = name.substr(0, name.find_first_of("[("));
      name.erase(std::remove_if(name.begin(), name.end(), boost::is_any_of(" _-.")), name.end());
      if (name == "width" || name == "aperture")
        width = i;
      if (std::regex_match(name, std::regex("(f|frac|fracture)?(id|no|nr|number|index|name)")))
        id = i;
      const int order = std::regex_match(name, first)    ? 0
                        : std::regex_match(name, either) ? 1
                        : std::regex_match(name, second) ? 2
                                                         : -1;
      if (order >= 0)
        found[name.find('x') != std::string::npos ? 0 : 1][order] = i;
    }
    for (int order = 0; order < 3; ++order)
      if (found[0][order] != no_index && found[1][order] != no_index)
        ends.insert(ends.end(), {found[0][order], found[1][order]});
    const bool has_z =
        std::any_of(header.fields.begin(), header.fields.end(), [](const auto& name) {
          return name.find_first_of("zZ") != std::string::npos && name.size() <= 7 &&
                 !boost::icontains(name, "size");
        });
    if (ends.size() != 4 || has_z)
      ends.clear();
  }
};

double number_in(const CsvRow& row, Index column) {
  const auto value = column < count(row.fields) ? csv_number(row.fields[column]) : std::nullopt;
  if (!value)
    throw InputError(concat(row.place, ": column ", column + 1, " should be a number, but is '",
                            column < count(row.fields) ? detail::as_utf8(row.fields[column]) : "",
                            "'. Write plain numbers, without units or thousands separators."));
  return *value;
}

/// The columns of a row's coordinates.
std::vector<Index> coordinate_columns(const CsvRow& row, const CsvColumns& columns) {
  if (!columns.ends.empty())
    return columns.ends;
  std::vector<Index> all;
  for (Index i = 0; i < count(row.fields); ++i)
    if (i != columns.width && i != columns.id)
      all.push_back(i);
  if (columns.id == no_index && (all.size() == 5 || (all.size() >= 10 && all.size() % 3 == 1)))
    all.erase(all.begin()); // an id
  return all;
}

/// Without a header, a width in the last column would make the first coordinate pass for an id.
void check_id(const CsvRow& row, std::set<std::string>& seen) {
  const auto id = csv_number(row.fields[0]);
  if (!seen.insert(row.fields[0]).second || (id && *id != std::round(*id)))
    throw InputError(row.place + ": the first column is read as an id, but '" + row.fields[0] +
                     "' is no new whole number. Add a header, such as 'x0,y0,x1,y1,width'.");
}

std::vector<Point> points_in(const CsvRow& row, const std::vector<Index>& columns, int dim) {
  std::vector<Point> points(columns.size() / dim);
  for (Index i = 0; i < count(points) * dim; ++i)
    points[i / dim][i % dim] = number_in(row, columns[i]);
  return points;
}

} // namespace

FractureList read_fractures(const std::filesystem::path& file) {
  const std::vector<CsvRow> rows = read_rows(file);
  const CsvColumns columns(rows[0]);
  FractureList list;
  list.dimension = coordinate_columns(rows.back(), columns).size() > 4 ? 3 : 2;
  const int dim = list.dimension;

  Index first = 1;
  if (count(rows) > 2 && count(rows[1].fields) == 2 * dim && count(rows[2].fields) > 2 * dim) {
    list.box = points_in(rows[first++],
                         dim == 2 ? std::vector{0, 1, 2, 3} : std::vector{0, 1, 2, 3, 4, 5}, dim);
    for (int d = 0; d < dim; ++d)
      if (!(list.box[1][d] > list.box[0][d]))
        throw InputError(rows[1].place +
                         ": this row is read as the domain's box, which must be its "
                         "lower corner and then its upper corner.");
  }
  std::set<std::string> ids;
  std::vector<double> units;
  for (Index i = first; i < count(rows); ++i) {
    const CsvRow& row = rows[i];
    const std::vector<Index> coordinates = coordinate_columns(row, columns);
    if (dim == 2 ? coordinates.size() != 4 ||
                       (columns.ends.empty() && row.fields.size() != rows.back().fields.size())
                 : coordinates.size() < 9 || coordinates.size() % 3 != 0)
      throw InputError(concat(row.place, ": this row has ", row.fields.size(), " values, of which ",
                              coordinates.size(),
                              " are read as coordinates. All rows must be segments, '[id,] x0, y0, "
                              "x1, y1', or all polygons, 'x0, y0, z0, x1, ...' with at least "
                              "three corners."));
    if (!columns.ends.empty() && row.fields.size() > rows[0].fields.size())
      throw InputError(row.place + ": this row has more values than the header. With decimal "
                                   "commas, separate the values by semicolons.");
    FractureShape& fracture = list.fractures.emplace_back();
    fracture.points = points_in(row, coordinates, dim);
    if (rows[0].fields.empty() && coordinates[0] == 1)
      check_id(row, ids);
    while (units.size() < row.fields.size())
      units.push_back(columns.unit_of(count(units)));
    for (Index k = 0; k < count(coordinates); ++k)
      fracture.points[k / dim][k % dim] *= units[coordinates[k]];
    if (columns.width != no_index) {
      fracture.width = number_in(row, columns.width);
      *fracture.width *= units[columns.width];
    }
    fracture.check(dim, row.place + ": the fracture");
  }
  return list;
}

} // namespace fissura
