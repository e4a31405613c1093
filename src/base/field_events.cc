#include <fissura/base/field_events.h>

#include <fissura/base/errors.h>
#include <fissura/base/formula.h>
#include <fissura/base/sort_unique.h>
#include <fissura/base/text.h>
#include <fissura/base/time_table.h>

#include <cctype>

namespace fissura::detail {
namespace {

/// NaN where it has no value: the site need not be one that the field is meant for.
using History = std::function<double(double time)>;

History history_of(const Field& field, Site site) {
  return [field, site](double time) mutable {
    site.time = time;
    try {
      return field.checksum(site);
    } catch (...) {
      return std::nan("");
    }
  };
}

/// The parts of a formula, as formulas.
struct FormulaParts {
  explicit FormulaParts(const std::string& text) : smooth{text} {
    for (Index at = 0; at < count(text); ++at)
      if (text[at] == '<' || text[at] == '>') {
        const Index from = end_of(text, at, -1, ",?:&|") + 1, to = end_of(text, at, 1, ",?:&|");
        comparisons.push_back(between(text, from, to));
        add_differences(between(text, from, at),
                        between(text, at + (text[at + 1] == '=' ? 2 : 1), to));
      } else if (text[at] == '(') {
        Index name = at;
        while (name > 0 && (std::isalnum(static_cast<unsigned char>(text[name - 1])) != 0 ||
                            text[name - 1] == ' '))
          --name;
        const std::string function(trim(between(text, name, at)));
        const bool is_stair =
            function == "floor" || function == "ceil" || function == "rint" || function == "sign";
        if (function == "exp")
          exponents.push_back(between(text, at, end_of(text, at, 1, "") + 1));
        (is_stair ? stairs : smooth).push_back(between(text, name, end_of(text, at, 1, "") + 1));
        smooth.push_back(between(text, at + 1, end_of(text, at, 1, ",")));
      }
    // A comparison of places alone leaves a part smooth in time.
    for (const std::string& comparison : comparisons)
      if (formula(comparison).depends_on_time())
        smooth.erase(std::remove_if(smooth.begin(), smooth.end(),
                                    [&](const std::string& part) {
                                      return part.find(comparison) != std::string::npos;
                                    }),
                     smooth.end());
  }

  std::vector<std::string> smooth, stairs, comparisons, differences, exponents;

private:
  /// A layer, abs(…) < …, has two smooth borders.
  void add_differences(std::string left, const std::string& right) {
    constexpr std::string_view modulus = "abs(";
    left = trim(left);
    if (left.rfind(modulus, 0) == 0 && end_of(left, count(modulus) - 1, 1, "") + 1 == count(left)) {
      left.erase(0, modulus.size() - 1);
      differences.push_back(concat(left, " + (", right, ")"));
    }
    differences.push_back(concat("(", left, ") - (", right, ")"));
  }

  static std::string between(const std::string& text, Index from, Index to) {
    return text.substr(from, to - from);
  }

  /// The next of the `separators` in this direction, or else the end of the bracket around `from`.
  static Index end_of(const std::string& text, Index from, int way, std::string_view separators) {
    Index at = from + way;
    for (int depth = 0; at >= 0 && at < count(text); at += way) {
      depth += text[at] == '(' ? way : text[at] == ')' ? -way : 0;
      if (depth < 0 || (depth == 0 && separators.find(text[at]) != std::string_view::npos))
        break;
    }
    return at;
  }
};

/// `sign` is 1 for a maximum, and −1 for a minimum.
double peak_between(const History& value, double low, double high, double sign) {
  for (int step = 0; step < 60; ++step) {
    const double left = low + (high - low) / 3, right = high - (high - low) / 3;
    if (sign * value(left) < sign * value(right))
      low = left;
    else
      high = right;
  }
  return (low + high) / 2;
}

void find_peaks(const History& value, const std::vector<double>& samples,
                std::vector<double>& peaks) {
  double trend = 0, last = value(samples[0]);
  Index top = 0; // where the trend has ended
  for (Index i = 1; i < count(samples); ++i) {
    const double now = value(samples[i]), change = now - std::exchange(last, now);
    if (!(std::abs(change) > 1e-12 * std::abs(now)))
      continue;
    if (change * trend < 0)
      peaks.push_back(i - top > 2 ? samples[top]
                                  : peak_between(value, samples[top - 1], samples[i], trend));
    trend = change > 0 ? 1 : -1;
    top = i;
  }
}

void find_switches(const History& value, const std::vector<double>& samples,
                   std::vector<double>& switches) {
  constexpr int most_between_samples = 16;
  for (Index i = 1; i < count(samples); ++i) {
    double low = samples[i - 1];
    for (int n = 0; n < most_between_samples && std::abs(value(low) - value(samples[i])) > 0; ++n) {
      const double old = value(low);
      double high = samples[i];
      for (int step = 0; step < 100; ++step)
        if (const double middle = (low + high) / 2; middle > low && middle < high)
          (value(middle) == old ? low : high) = middle;
      switches.push_back(std::exchange(low, high));
    }
  }
}

std::vector<double> sample_times(const std::vector<double>& step_ends) {
  const int per_step = std::clamp((1 << 15) / count(step_ends), 2, 256);
  std::vector<double> samples{0};
  for (const double end : step_ends) {
    const double start = samples.back();
    for (int i = 1; i < per_step; ++i)
      samples.push_back(start + (end - start) * i / per_step);
    samples.push_back(end);
  }
  return samples;
}

/// A pulse may lie around an event, or start there.
void sample_around(const std::vector<double>& events, std::vector<double>& samples) {
  for (const double time : events)
    samples.insert(samples.end(), {time, std::nextafter(time, HUGE_VAL)});
  sort_unique(samples);
}

/// With one close to each end, so that a peak next to that shows.
std::vector<double> samples_within(double from, double to, int n_parts) {
  std::vector<double> samples{from, from + 1e-6 * (to - from), to - 1e-6 * (to - from), to};
  for (int i = 1; i < n_parts; ++i)
    samples.push_back(from + (to - from) * i / n_parts);
  sort_unique(samples);
  return samples;
}

void search_part(const Field& part, bool switches, const Site& site, std::vector<double>& samples,
                 std::vector<double>& events) {
  std::vector<double> found;
  (switches ? find_switches : find_peaks)(history_of(part, site), samples, found);
  if (found.empty())
    return;
  sample_around(found, samples);
  events.insert(events.end(), found.begin(), found.end());
}

} // namespace

std::vector<double> reversals_of(const Field& field, const Site& site,
                                 const std::vector<double>& step_ends) {
  if (!field.depends_on_time() || step_ends.empty())
    return {};
  std::vector<double> bounds = sample_times(step_ends), reversals;
  sample_around(events_of(field, site, step_ends), bounds);
  const History value = history_of(field, site);
  double last_time = 0, last = 0; // where it was not 0, in the present step
  auto end = step_ends.begin();
  for (Index i = 1; i < count(bounds); ++i) {
    if (!is_after(bounds[i], bounds[i - 1]))
      continue;
    double high = (bounds[i - 1] + bounds[i]) / 2, low = last_time;
    for (; high > *end; ++end)
      last = 0;
    const double now = value(high);
    if (!(std::abs(now) > 0))
      continue;
    last_time = high;
    if (std::exchange(last, now) * now >= 0)
      continue;
    for (int step = 0; step < 100; ++step)
      (value((low + high) / 2) * now > 0 ? high : low) = (low + high) / 2;
    reversals.push_back(low);
  }
  return reversals;
}

std::vector<ZoneBorder> zone_borders_of(const Field& field) {
  std::vector<ZoneBorder> borders;
  for (const Field& component : field.components())
    for (ZoneBorder& border : zone_borders_of(component))
      borders.push_back(std::move(border));
  if (!field.components().empty() || field.expression().empty() || !field.depends_on_place())
    return borders;
  const auto add = [&](const std::string& text, bool is_sharp) {
    if (Field function = formula(text); function.depends_on_place() && !function.depends_on_time())
      borders.push_back({std::move(function), is_sharp});
  };
  const FormulaParts parts(field.expression());
  for (const std::string& text : parts.differences)
    add(text, true);
  for (const std::string& exponent : parts.exponents)
    add(exponent + " + 2", false);
  return borders;
}

StepEvents::StepEvents(const Field& field, double from, double to)
    : shared_(std::upper_bound(field.stops().begin(), field.stops().end(), from),
              std::upper_bound(field.stops().begin(), field.stops().end(), to)),
      samples_(samples_within(from, to, 8)) {
  if (field.expression().empty())
    return;
  const FormulaParts parts(field.expression());
  std::vector<double> fine = samples_within(from, to, 256);
  for (const auto* texts : {&parts.smooth, &parts.stairs, &parts.comparisons})
    for (const std::string& text : *texts) {
      const bool switches = texts != &parts.smooth;
      if (const Field part = formula(text); part.depends_on_time() && part.depends_on_place())
        local_parts_[switches ? 1 : 0].push_back(part);
      else if (part.depends_on_time())
        search_part(part, switches, {}, fine, shared_);
    }
  sample_around(shared_, samples_);
}

std::vector<double> StepEvents::at(const Site& site) const {
  std::vector<double> events = shared_, samples = samples_;
  for (int kind = 0; kind < 2; ++kind)
    for (const Field& part : local_parts_[kind])
      search_part(part, kind == 1, site, samples, events);
  return events;
}

std::vector<double> events_of(const Field& field, const Site& site,
                              const std::vector<double>& step_ends) {
  if (!field.depends_on_time() || step_ends.empty())
    return {};
  std::vector<double> samples = sample_times(step_ends), peaks, events;
  const auto search = [&](auto find, const std::vector<std::string>& texts, auto& found) {
    for (const std::string& text : texts)
      if (const Field part = formula(text); part.depends_on_time())
        find(history_of(part, site), samples, found);
    sample_around(found, samples);
  };
  for (const Field& component : field.components())
    for (const double time : events_of(component, site, step_ends))
      events.push_back(time);
  if (!field.expression().empty()) {
    const FormulaParts parts(field.expression());
    search(find_peaks, parts.smooth, peaks);
    search(find_switches, parts.stairs, events);
    search(find_switches, parts.comparisons, events);
  } else if (field.components().empty() && field.stops().empty()) {
    find_peaks(history_of(field, site), samples, peaks);
  }

  // A peak is found less exactly, and may be a switch or a step's end seen again.
  std::vector<double> known = events;
  known.insert(known.end(), step_ends.begin(), step_ends.end());
  sort_unique(known);
  sort_unique(peaks);
  double last = 0;
  for (const double peak : peaks)
    if (const auto next = std::lower_bound(known.begin(), known.end(), peak * (1 - 1e-6));
        next != known.end() && *next > peak * (1 + 1e-6) && peak > last * (1 + 1e-6))
      events.push_back(last = peak);
  sort_unique(events);
  events.erase(std::remove_if(events.begin(), events.end(),
                              [&](double time) {
                                return time <= 1e-12 * step_ends[0] || time >= step_ends.back();
                              }),
               events.end());
  return events;
}

} // namespace fissura::detail
