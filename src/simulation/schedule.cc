#include <fissura/simulation/schedule.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>
#include <fissura/base/time_table.h>

#include <algorithm>
#include <cmath>

namespace fissura {

bool same_time(double a, double b) {
  return std::abs(a - b) <= 1e-12 * std::max(std::abs(a), std::abs(b));
}

Schedule Schedule::ending_at(double time) const {
  Schedule other = *this;
  other.stops.push_back(end());
  std::vector<Interval>& kept = other.intervals;
  if (kept.empty())
    kept.push_back({time, time});
  while (kept.size() > 1 && !detail::is_after(time, kept[kept.size() - 2].until))
    kept.pop_back();
  kept.back().until = time;
  return other;
}

std::vector<double> Schedule::step_ends() const {
  constexpr double most_steps = 1e7;
  std::vector<double> ends;
  double start = 0;
  for (const auto& [until, step, growth, max_step] : intervals) {
    if (!(step > 0) || !(until > start))
      throw InputError(
          concat("time.steps: each 'step' must be positive and each 'until' later than "
                 "the last, but found steps of ",
                 step, " s from ", start, " s until ", until, " s."));
    if (!(growth >= 1) || !(max_step.value_or(step) >= step))
      throw InputError("time.steps: 'growth' must be at least 1, and 'max_step' at least 'step'.");
    const auto check_count = [&](double n_more) {
      if (n_more + static_cast<double>(ends.size()) > most_steps)
        throw InputError(
            concat("time.steps: more than ", most_steps, " steps. Is a unit missing?"));
    };
    double size = step;
    const double longest = growth > 1 ? max_step.value_or(HUGE_VAL) : step;
    for (; size < longest && start + (1 + 1e-6) * size < until; size *= growth) {
      check_count(1);
      ends.push_back(detail::without_rounding(start += size));
    }
    size = std::min(size, longest);
    const double n_steps = std::ceil((until - start) / size - 1e-6);
    check_count(n_steps);
    for (int i = 1; i < n_steps; ++i)
      ends.push_back(detail::without_rounding(start + i * size));
    ends.push_back(until);
    start = until;
  }
  for (const double stop : stops)
    if (stop > 0 && stop < end())
      ends.push_back(detail::without_rounding(stop));
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end(), same_time), ends.end());
  return ends;
}

} // namespace fissura
