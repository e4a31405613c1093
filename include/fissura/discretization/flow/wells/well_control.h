#pragma once

#include <fissura/base/step_means.h>
#include <fissura/model/model.h>

#include <cmath>

namespace fissura::detail {

/// What a well is told to do in one step: hold `head` with a rate between the bounds, or else keep
/// the bound that it meets. A given rate is one such bound and 0 the other, with its limit as the
/// head.
class WellControl {
public:
  enum class Mode { sealed, head, most_rate, least_rate };

  /// A sealed well.
  WellControl() = default;

  /// `site` is the first point of its path, at the end of the step.
  WellControl(const Model& model, const Well& well, const Site& site, StepMeans& means)
      : mode(Mode::head) {
    if (!well.rate.is_set()) {
      head_ = model.head(well, site);
      most_rate_ = well.max_rate.is_set() ? means.of(well.max_rate, site) : HUGE_VAL;
      if (most_rate_ < 0 && well.max_rate.scalar(site) < 0)
        well.max_rate.fail(site, "is negative", "It bounds the rate either way, so give its size.");
      most_rate_ = std::max(most_rate_, 0.0); // a lead may overshoot
      least_rate_ = -most_rate_;
      return;
    }
    const double rate = least_rate_ = most_rate_ = means.of(well.rate, site);
    const Field& limit = rate > 0 ? well.max_pressure : well.min_pressure;
    if (rate == 0 || !limit.is_set()) {
      mode = Mode::most_rate;
      return;
    }
    head_ = limit.scalar(site) / model.specific_weight() + model.elevation(site);
    (rate > 0 ? least_rate_ : most_rate_) = 0;
  }

  bool is_sealed() const { return mode == Mode::sealed; }
  bool holds_head() const { return mode == Mode::head; }
  /// Then its head is an unknown.
  bool keeps_rate() const { return mode == Mode::most_rate || mode == Mode::least_rate; }

  double head() const { return head_; } ///< NaN if there is none to hold.
  double least_rate() const { return least_rate_; }
  double most_rate() const { return most_rate_; }
  /// Unless it holds its head.
  double rate() const { return mode == Mode::most_rate ? most_rate_ : least_rate_; }

  /// Lowers the limit of a rate that injects.
  void limit_head(double highest) {
    if (most_rate_ > 0 && least_rate_ >= 0 && !(head_ <= highest)) {
      head_ = highest;
      least_rate_ = 0;
      mode = Mode::head;
    }
  }

  /// A first guess, from the head at the end of the last step.
  void go_on_from(double last_head) {
    if (last_head < head_ && std::isfinite(most_rate_))
      mode = Mode::most_rate;
    else if (last_head > head_ && std::isfinite(least_rate_))
      mode = Mode::least_rate;
  }

  /// The mode that a solve with this outcome calls for. Its head may pass the limit by `slack`.
  Mode mode_after(double solved_head, double solved_rate, double slack) const {
    if (holds_head())
      return solved_rate > most_rate_    ? Mode::most_rate
             : solved_rate < least_rate_ ? Mode::least_rate
                                         : mode;
    const double excess = mode == Mode::most_rate ? solved_head - head_ : head_ - solved_head;
    return excess > slack ? Mode::head : mode;
  }

  Mode mode = Mode::sealed;

private:
  double head_ = std::nan("");
  double least_rate_ = 0, most_rate_ = 0;
};

} // namespace fissura::detail
