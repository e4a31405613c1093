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

/// Of a scalar: the times at which it takes the other sign, within one of the steps.
std::vector<double> reversals_of(const Field& field, const Site& site,
                                 const std::vector<double>& step_ends);

/// A function of the place alone, which changes its sign at the border of a zone.
struct ZoneBorder {
  Field function;
  bool is_sharp;
};

/// Of a formula: where a comparison turns, and where an exponential has fallen to e⁻².
std::vector<ZoneBorder> zone_borders_of(const Field& field);

/// The events within one step, for a scalar at many sites. What does not depend on the place is
/// searched once.
class StepEvents {
public:
  StepEvents(const Field& field, double from, double to);

  /// In no order, and with the times of a table.
  std::vector<double> at(const Site& site) const;

private:
  std::vector<double> shared_, samples_;
  std::array<std::vector<Field>, 2> local_parts_; ///< Those that may peak, and those that switch.
};

} // namespace fissura::detail
