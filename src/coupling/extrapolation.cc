#include <fissura/coupling/extrapolation.h>

#include <algorithm>
#include <cmath>

namespace fissura {

void Extrapolation::Trend::add_to(Heads& heads, double sign, double next_step_size) const {
  if (persistence > 0 && change.rock.size() == heads.rock.size())
    heads.combine(1, sign * persistence * std::min(next_step_size / step_size, 2.0), change);
}

bool Extrapolation::goes_on_in(const CouplingStep& step) const {
  return !any_rank(step.old_heads().rock != last_heads_, step.comm());
}

Heads Extrapolation::guess(const CouplingStep& step) const {
  Heads heads = step.iterate_of(step.first_guess());
  if (goes_on_in(step))
    for (const Trend& trend : trends_)
      trend.add_to(heads, 1, step.step_size());
  return heads;
}

void Extrapolation::learn(const CouplingStep& step, const Heads& result) {
  if (std::isinf(step.step_size()))
    return;
  if (!goes_on_in(step))
    trends_ = {};
  last_heads_ = result.rock;
  Heads missed = step.iterate_of(result);
  missed.combine(1, -1, step.first_guess());

  for (Trend& trend : trends_) {
    Trend next{missed, step.step_size()};
    if (const double square = trend.step_size > 0 ? step.dot(trend.change, trend.change) : 0;
        square > 0)
      next.persistence = std::clamp(
          step.dot(missed, trend.change) / square * trend.step_size / next.step_size, 0.0, 1.0);
    trend.add_to(missed, -1, step.step_size());
    trend = std::move(next);
  }
}

} // namespace fissura
