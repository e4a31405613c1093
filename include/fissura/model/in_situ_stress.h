#pragma once

#include <fissura/base/field.h>

namespace fissura {

/// The total stress at t = 0 as it is measured: principal values, with compression positive [Pa].
struct InSituStress {
  Field vertical, max_horizontal, min_horizontal;
  Field azimuth; ///< Of the larger horizontal one: degrees clockwise from north. Default: 0.

  bool is_set() const {
    return vertical.is_set() || max_horizontal.is_set() || min_horizontal.is_set() ||
           azimuth.is_set();
  }

  /// With tension positive, for a unit `up`. East is the level part of x, or y if x is vertical.
  /// Throws InputError for values that contradict their names.
  SymTensor<3> tensor(const Site& site, const Vec<3>& up) const;
};

} // namespace fissura
