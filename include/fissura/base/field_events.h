#pragma once

#include <fissura/base/field.h>

namespace fissura::detail {

/// The times after 0 and before the last of `step_ends`, ascending, at which a field switches or
/// peaks at this site. A switch lies at the last time with the old value.
///
/// A formula is taken apart, so its comparisons and the peaks of its brackets are found however
/// short the pulse is. Any other function is only sampled, up to 256 times in a step.
std::vector<double> events_of(const Field& field, const Site& site,
                              const std::vector<double>& step_ends);

} // namespace fissura::detail
