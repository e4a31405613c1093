#pragma once

#include <cmath>

namespace fissura {

/// The largest, without their signs, over all parts of a Support that are in place.
struct SupportForces {
  double axial_force = 0; ///< N in one bolt, and N/m in a liner.
  double moment = 0;      ///< N m/m in a liner.
  /// The force over a bolt's capacity, or the stress on a liner's face over its strength. NaN
  /// without those.
  double utilisation = NAN;
};

} // namespace fissura
