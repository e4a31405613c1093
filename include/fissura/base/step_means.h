#pragma once

#include <fissura/base/field_events.h>

#include <map>
#include <memory>

namespace fissura::detail {

/// A step of second order adds the share `weight` of its own rates to what is left of those of the
/// step before: y − y_old = Δt (weight · f(y) + (1 − weight) · (y_old − y_older) / last_size).
/// This is BDF2 for the weight (1 + ω) / (1 + 2ω), with ω = Δt / last_size, and implicit Euler
/// for 1. The solvers see an Euler step of weight · Δt, from a state that leads the old one.
struct StepLead {
  double weight = 1;
  double last_size = 0; ///< s

  explicit operator bool() const { return weight < 1; }
  /// The lead, in units of the last step's change.
  double factor(double size) const { return *this ? (1 - weight) * size / last_size : 0; }
};

/// The means of scalar fields over one step: their integrals, over its length. That of a table is
/// exact. A function is integrated between its events, to about 1e-9. If the step has no length,
/// they are the values at its end. It remembers fields by their address.
///
/// With a lead, they are the rates that make the step take in just those integrals.
class StepMeans {
public:
  StepMeans(double from, double to, const StepLead& lead = {});

  /// The site's time is not used. Throws InputError as Field::scalar() does.
  double of(const Field& field, const Site& site);

  /// The mean of a value in what flows in, which is `sign` times `flow` where that is positive.
  /// If nothing does, or `flow` is not set, it is the plain mean.
  double carried(const Field& value, const Field& flow, double sign, const Site& site);

private:
  double plain_mean(const Field& field, const Site& site);
  /// The means of what flows in, and of the value times that.
  std::array<double, 2> inflows(const Field& value, const Field& flow, double sign,
                                const Site& site);
  double led(double mean, double earlier) const { return mean + excess_ * (mean - earlier); }
  const StepEvents& events_in(const Field& field);
  /// Of `value(site)`, which is smooth between the events.
  double mean_of(const std::function<double(const Site&)>& value, std::vector<double> events,
                 const Field& blamed, Site site) const;

  double from_, to_, excess_;
  std::shared_ptr<StepMeans> earlier_; ///< Null without a lead.
  std::map<const Field*, StepEvents> events_;
  std::map<const Field*, double> uniform_means_;
};

} // namespace fissura::detail
