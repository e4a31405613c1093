#include <fissura/base/step_means.h>

#include <fissura/base/time_table.h>

#include <queue>

namespace fissura::detail {
namespace {

using TimeFunction = std::function<double(double time)>;

/// Lobatto's rule of 4 points and its Kronrod extension to 7 (Gander and Gautschi, BIT 40, 2000).
/// Unlike Gauss's rules it sees the ends, where the pulses lie once the events divide the step.
struct LobattoPiece {
  LobattoPiece(const TimeFunction& value, double start, double end) : from(start), to(end) {
    constexpr double inset = 1e-12; // as a jump or a pole may lie on an end
    const double middle = (from + to) / 2, half = (to - from) / 2;
    const auto pair = [&](double place) {
      return value(middle - place * half) + value(middle + place * half);
    };
    const double ends = value(std::max(from + inset * half, std::nextafter(from, to))) +
                        value(std::min(to - inset * half, std::nextafter(to, from)));
    const double outer = pair(std::sqrt(2.0 / 3)), inner = pair(std::sqrt(0.2));
    integral = half * (77 * ends + 432 * outer + 625 * inner + 672 * value(middle)) / 1470;
    error = half > 1e-14 * to ? std::abs(integral - half * (ends + 5 * inner) / 6) : 0;
  }

  bool operator<(const LobattoPiece& other) const { return error < other.error; }

  double from, to, integral, error;
};

/// Halves the worst piece until all are good. Returns NaN if that takes too many.
double integral_over(const TimeFunction& value, const std::vector<double>& bounds) {
  constexpr double tolerance = 1e-9, fallback_tolerance = 1e-4;
  constexpr int most_halvings = 100'000;
  std::priority_queue<LobattoPiece> pieces;
  long double integral = 0, size = 0, error = 0;
  const auto count_in = [&](const LobattoPiece& piece, double sign) {
    integral += sign * piece.integral;
    size += sign * std::abs(piece.integral);
    error += sign * piece.error;
  };
  const auto add = [&](double from, double to) {
    const LobattoPiece piece(value, from, to);
    count_in(piece, 1);
    pieces.push(piece);
  };
  for (std::size_t i = 1; i < bounds.size(); ++i)
    add(bounds[i - 1], bounds[i]);
  for (int n = 0; n < most_halvings && error > tolerance * size && pieces.top().error > 0; ++n) {
    const LobattoPiece worst = pieces.top();
    pieces.pop();
    count_in(worst, -1);
    add(worst.from, (worst.from + worst.to) / 2);
    add((worst.from + worst.to) / 2, worst.to);
  }
  return error <= fallback_tolerance * size || pieces.top().error == 0
             ? static_cast<double>(integral)
             : std::nan("");
}

/// The ends of a step, and the events that rounding does not merge with them or each other.
std::vector<double> bounds_within(double from, double to, std::vector<double> events) {
  std::sort(events.begin(), events.end());
  std::vector<double> bounds{from};
  for (const double time : events)
    if (is_after(time, bounds.back()) && is_after(to, time))
      bounds.push_back(time);
  bounds.push_back(to);
  return bounds;
}

} // namespace

StepMeans::StepMeans(double from, double to, const StepLead& lead)
    : from_(from), to_(to), excess_(1 / lead.weight - 1),
      earlier_(lead ? std::make_shared<StepMeans>(std::max(0.0, from - lead.last_size), from)
                    : nullptr) {}

const StepEvents& StepMeans::events_in(const Field& field) {
  return events_.try_emplace(&field, field, from_, to_).first->second;
}

double StepMeans::mean_of(const std::function<double(const Site&)>& value,
                          std::vector<double> events, const Field& blamed, Site site) const {
  double lowest = HUGE_VAL, highest = -HUGE_VAL;
  const auto at_time = [&](double time) {
    site.time = time;
    const double now = value(site);
    lowest = std::min(lowest, now);
    highest = std::max(highest, now);
    return now;
  };
  const double integral = integral_over(at_time, bounds_within(from_, to_, std::move(events)));
  if (std::isnan(integral))
    blamed.fail(site, concat("has no integral that can be found from ", from_, " s to ", to_, " s"),
                "Shorten the steps if it swings fast, or remove its pole.");
  return std::clamp(integral / (to_ - from_), lowest, highest); // so a constant keeps its digits
}

double StepMeans::of(const Field& field, const Site& site) {
  const double mean = plain_mean(field, site);
  return earlier_ && field.depends_on_time() ? led(mean, earlier_->plain_mean(field, site)) : mean;
}

double StepMeans::plain_mean(const Field& field, const Site& site) {
  Site now = site;
  now.time = to_;
  if (!field.depends_on_time() || !(from_ < to_))
    return field.scalar(now);
  if (const auto known = uniform_means_.find(&field); known != uniform_means_.end())
    return known->second;
  std::vector<double> events = events_in(field).at(site);
  double mean = 0;
  if (field.stops().empty()) {
    mean = mean_of([&](const Site& at) { return field.scalar(at); }, events, field, site);
  } else { // a table is linear between its rows
    const std::vector<double> bounds = bounds_within(from_, to_, std::move(events));
    for (std::size_t i = 1; i < bounds.size(); ++i) {
      now.time = (bounds[i - 1] + bounds[i]) / 2;
      mean += (bounds[i] - bounds[i - 1]) / (to_ - from_) * field.scalar(now);
    }
  }
  if (!field.depends_on_place())
    uniform_means_[&field] = mean;
  return mean;
}

double StepMeans::carried(const Field& value, const Field& flow, double sign, const Site& site) {
  if (!value.depends_on_time() || !flow.depends_on_time() || !(from_ < to_))
    return of(value, site);
  auto [entered, load] = inflows(value, flow, sign, site);
  if (earlier_) {
    const auto [entered_before, load_before] = earlier_->inflows(value, flow, sign, site);
    entered = led(entered, entered_before);
    load = led(load, load_before);
  }
  return entered > 0 ? load / entered : of(value, site);
}

std::array<double, 2> StepMeans::inflows(const Field& value, const Field& flow, double sign,
                                         const Site& site) {
  std::vector<double> events = events_in(value).at(site);
  for (const double time : events_in(flow).at(site))
    events.push_back(time);
  const auto inflow = [&](const Site& at) { return std::max(0.0, sign * flow.scalar(at)); };
  const double entered = mean_of(inflow, events, flow, site);
  const auto load = [&](const Site& at) { return inflow(at) * value.scalar(at); };
  return {entered, entered > 0 ? mean_of(load, events, value, site) : 0};
}

} // namespace fissura::detail
