#include "fall_off.h"

#include <fissura/base/constants.h>

namespace fissura::detail {
namespace {

/// For little leak-off. `x` is the time since the shut-in over the time of pumping.
double g_function(double x) {
  return 16 / (3 * pi) * (std::pow(1 + x, 1.5) - std::pow(x, 1.5) - 1);
}

/// Empty unless some rows without a rate follow an injection.
Curve fall_off_of(const Curve& pressures, const Curve& rates) {
  constexpr Index least_rows = 4;
  const std::vector<double>&times = rates.x, &rate = rates.y;
  Index last = count(rate) - 1;
  while (last > 0 && !(rate[last] > 0))
    --last;
  Index first = last, end = last + 1;
  while (first > 0 && rate[first] > 0) // a row has the rate of the step before it
    --first;
  while (end < count(rate) && rate[end] == 0)
    ++end;
  Curve curve{pressures.name};
  for (Index i = last; i < end && first < last && end - last > least_rows; ++i)
    curve.add(g_function((times[i] - times[last]) / (times[last] - times[first])), pressures.y[i]);
  return curve;
}

} // namespace

ChartGroup fall_off_charts(const RunRecord& run) {
  ChartGroup group{"After the shut-in"};
  if (!run.description.model.has_mechanics() || run.summary.fracture_cells == 0)
    return group;
  const std::vector<Curve> pressures = curves_by_label(run.wells, "pressure"),
                           rates = curves_by_label(run.wells, "rate");
  Chart levels{"well pressure", Measure::pressure, {}, Chart::Axis::g_function};
  Chart slopes{"−G dp/dG, which leaves its line as the walls touch",
               Measure::pressure,
               {},
               Chart::Axis::g_function};
  for (std::size_t well = 0; well < pressures.size(); ++well) {
    const Curve p = fall_off_of(pressures[well], rates[well]);
    Curve slope{p.name};
    // The first interval has the friction that ends with the pumping.
    for (std::size_t i = 2; i < p.x.size(); ++i) {
      const double middle = (p.x[i] + p.x[i - 1]) / 2;
      slope.add(middle, middle * (p.y[i - 1] - p.y[i]) / (p.x[i] - p.x[i - 1]));
    }
    levels.curves.push_back(p);
    slopes.curves.push_back(std::move(slope));
  }
  group.add(std::move(levels));
  group.add(std::move(slopes));
  return group;
}

} // namespace fissura::detail
