#pragma once

#include <fissura/base/field_events.h>

#include <map>

namespace fissura::detail {

/// The means of scalar fields over one step: their integrals, over its length. That of a table is
/// exact. A function is integrated between its events, to about 1e-9. If the step has no length,
/// they are the values at its end. It remembers fields by their address.
class StepMeans {
public:
  StepMeans(double from, double to) : from_(from), to_(to) {}

  /// The site's time is not used. Throws InputError as Field::scalar() does.
  double of(const Field& field, const Site& site);

  /// The mean of a value in what flows in, which is `sign` times `flow` where that is positive.
  /// If nothing does, or `flow` is not set, it is the plain mean.
  double carried(const Field& value, const Field& flow, double sign, const Site& site);

private:
  const StepEvents& events_in(const Field& field);
  /// Of `value(site)`, which is smooth between the events.
  double mean_of(const std::function<double(const Site&)>& value, std::vector<double> events,
                 const Field& blamed, Site site) const;

  double from_, to_;
  std::map<const Field*, StepEvents> events_;
  std::map<const Field*, double> uniform_means_;
};

} // namespace fissura::detail
