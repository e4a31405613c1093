#pragma once

#include <fissura/base/time_table.h>

#include <optional>

namespace fissura {

/// Something applies to the steps that end after the first time and by the second [s]; if there
/// are none, always.
using Period = std::optional<std::array<double, 2>>;

inline bool includes(const Period& period, double time) {
  return !period || (detail::is_after(time, (*period)[0]) && !detail::is_after(time, (*period)[1]));
}

} // namespace fissura
