#pragma once

#include <fissura/base/field.h>
#include <fissura/model/period.h>

#include <string>
#include <vector>

namespace fissura {

/// The holes of one cluster. A rate Q loses the pressure ρ v² / 2 in them, where v is Q over the
/// discharge coefficient times their whole area.
struct PerforationHoles {
  int count = 0;       ///< In 2D, per metre across the plane.
  double diameter = 0; ///< m
  double discharge_coefficient = 0.8;
};

/// A part of a well that is open for a time.
struct Stage {
  std::string name;
  double from = 0, to = 0; ///< Along the well's path [m].
  Period during{};
  std::optional<PerforationHoles> perforations{}; ///< Without them it is an open hole.
  /// The places along the path at which it is open. Without any, all of it is one cluster.
  std::vector<double> clusters{};
  double cluster_length = 1; ///< m
  std::string origin{};      ///< How messages refer to it.
};

/// What carries the fluid from the first point of a well's path to its stages.
struct Pipe {
  std::optional<double> diameter{};        ///< Inner [m]. Default: that of the bore.
  double roughness = 4.5e-5;               ///< m; that of steel.
  std::optional<double> friction_factor{}; ///< Darcy's. Default: by the Reynolds number.
  /// From the fluid to the bore's wall, per area of that [W/m²/K]. Default: no resistance.
  std::optional<double> heat_transfer{};
  Field rock_temperature{}; ///< Far from the bore [K]. Default: the initial one.
};

} // namespace fissura
