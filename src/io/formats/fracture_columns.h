#pragma once

#include <string>

namespace fissura::detail {

/// What a column of a fracture table holds.
enum class Role {
  unknown,
  id,
  order, ///< Of a vertex in its fracture.
  width,
  coordinate, ///< Of a numbered corner or end.
  position,   ///< Of the centre, or of the one vertex of a row.
  geographic,
  length,
  height,
  radius,
  diameter,
  major_axis,
  minor_axis,
  n_corners,
  angle,
  strike,
  dip,
  dip_direction,
  trend,
  plunge,
  normal,
  major_axis_angle,
  strike_angle,
};

struct ColumnRole {
  Role role = Role::unknown;
  int axis = 0;
  int rank = 0; ///< Corners and ends follow each other in this order.
};

/// For a Column's name.
ColumnRole role_of(const std::string& name);
bool is_fracture_column(const std::string& name);

bool is_width_title(const std::string& title);

} // namespace fissura::detail
