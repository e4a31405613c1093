#pragma once

#include <fissura/base/field.h>

namespace fissura {

/// A head in one of three forms; at most one may be set.
struct GivenHead {
  Field pressure_head;    ///< m
  Field pressure;         ///< Pa
  Field piezometric_head; ///< m

  int n_forms() const {
    return static_cast<int>(pressure_head.is_set()) + static_cast<int>(pressure.is_set()) +
           static_cast<int>(piezometric_head.is_set());
  }
};

} // namespace fissura
