#pragma once

#include "../tables/table.h"
#include "fracture_columns.h"
#include "fracture_readers.h"

#include <map>

namespace fissura::detail {

/// A table of fractures, with the roles of its columns, whose cells it gives in SI units.
class FractureSheet {
public:
  FractureSheet(const std::string& text, const std::string& file_name, const FractureFormat& given);

  /// Gives a table without a header these columns.
  void name_columns(const std::vector<std::string>& titles);

  bool has(Role role, int axis = 0) const { return columns_of_.count({role, axis}) != 0; }
  const std::vector<std::size_t>& columns_of(Role role, int axis = 0) const;

  /// The one column of that role.
  std::size_t column_of(Role role, int axis = 0) const;

  /// For each corner or end in turn, the columns of x, y and, if there is one, z.
  std::vector<std::vector<std::size_t>> corner_columns() const;

  double number(const Record& row, std::size_t column);
  double length(const Record& row, std::size_t column);
  double length(const Record& row, Role role) { return length(row, column_of(role)); }
  Point point(const Record& row, const std::vector<std::size_t>& columns);
  Point position(const Record& row);
  std::optional<double> width(const Record& row);
  double radians(const Record& row, Role role);

  /// Beside the corners, a row may have their centre, but no other point.
  void refuse_unused_point(const Record& row, const std::vector<Point>& corners);
  void check_row_length(const Record& row) const;
  [[noreturn]] void fail_at_header(const std::string& cause) const;

  /// With the notes on what was read, and what was not.
  FractureList finish(const std::string& form);

  Table table;
  const FractureFormat& format;
  FractureCollector fractures;

private:
  /// Some lengths have units and others none: those are metres only if the former are.
  struct UnitsSeen {
    bool has_bare = false;
    std::string other; ///< Than metres.
  };

  void assign_roles();
  double metres(const Record& row, std::size_t column, double bare_unit, UnitsSeen& seen);
  double size_of(const std::string& unit, const char* expected, int line);
  double bare_angle_unit();
  void refuse_units_in_titles() const;
  void refuse_unknown_coordinates() const;
  void refuse_likely_degrees() const;

  std::vector<ColumnRole> roles_;
  std::map<std::pair<Role, int>, std::vector<std::size_t>> columns_of_;
  std::vector<char> is_used_;
  std::map<std::pair<std::string, std::string>, double> unit_sizes_;
  double length_unit_;
  std::optional<double> angle_unit_;
  UnitsSeen lengths_, widths_;
};

/// Rows that give a centre, a size and an orientation. These return what the rows were read as.
std::string read_oriented_fractures(FractureSheet& sheet);

} // namespace fissura::detail
