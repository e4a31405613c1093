#pragma once

#include <fissura/model/model.h>

#include <cmath>

namespace fissura::detail {

/// What a well is told to do at one time: hold `head` with a rate between the bounds, or else keep
/// the bound that it meets. A given rate is such a bound, with its limit as the head.
class WellControl {
public:
  /// `site` is the first point of its path.
  WellControl(const Model& model, const Well& well, const Site& site) {
    if (!well.rate.is_set()) {
      head_ = model.head(well, site);
      most_rate_ = well.max_rate.is_set() ? well.max_rate.scalar(site) : HUGE_VAL;
      if (most_rate_ < 0)
        well.max_rate.fail(site, "is negative", "It bounds the rate either way, so give its size.");
      least_rate_ = -most_rate_;
      return;
    }
    const double rate = least_rate_ = most_rate_ = well.rate.scalar(site);
    const Field& limit = rate > 0 ? well.max_pressure : well.min_pressure;
    if (rate == 0 || !limit.is_set()) {
      mode_ = Mode::most_rate;
      return;
    }
    head_ = limit.scalar(site) / model.specific_weight() + model.elevation(site);
    (rate > 0 ? least_rate_ : most_rate_) = rate > 0 ? -HUGE_VAL : HUGE_VAL;
  }

  bool holds_head() const { return mode_ == Mode::head; }
  double head() const { return head_; }
  /// Unless it holds its head.
  double rate() const { return mode_ == Mode::most_rate ? most_rate_ : least_rate_; }

  /// A first guess, from the head at the end of the last step.
  void go_on_from(double last_head) {
    if (last_head < head_ && std::isfinite(most_rate_))
      mode_ = Mode::most_rate;
    else if (last_head > head_ && std::isfinite(least_rate_))
      mode_ = Mode::least_rate;
  }

  /// After a solve with this outcome, returns whether it has had to switch.
  bool revise(double solved_head, double solved_rate) {
    constexpr int most_switches = 6; // beyond them it is on the limit, to the solver's tolerance
    Mode mode = mode_;
    if (holds_head())
      mode = solved_rate > most_rate_    ? Mode::most_rate
             : solved_rate < least_rate_ ? Mode::least_rate
                                         : mode;
    else if (mode == Mode::most_rate ? solved_head > head_ : solved_head < head_)
      mode = Mode::head;
    if (mode == mode_ || (holds_head() && n_switches_ >= most_switches)) {
      n_switches_ = 0;
      return false;
    }
    mode_ = mode;
    ++n_switches_;
    return true;
  }

private:
  enum class Mode { head, most_rate, least_rate };

  double head_ = std::nan(""); ///< NaN if there is none to hold.
  double least_rate_ = 0, most_rate_ = 0;
  Mode mode_ = Mode::head;
  int n_switches_ = 0;
};

} // namespace fissura::detail
