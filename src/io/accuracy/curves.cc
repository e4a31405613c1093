#include "curves.h"

#include <cmath>

namespace fissura::detail {
namespace {

/// Of `part(k)` over the components that are not NaN; NaN if all are.
template <class Function>
double length_over(int width, Function part) {
  double sum = std::nan("");
  for (int k = 0; k < width; ++k)
    if (const double value = part(k); !std::isnan(value))
      sum = (std::isnan(sum) ? 0 : sum) + value * value;
  return std::sqrt(sum);
}

/// An outlet's value may begin later than the run.
Index first_time_of(const QuantityCurve& curve) {
  const auto at = std::find_if(curve.values.begin(), curve.values.end(),
                               [](double x) { return !std::isnan(x); });
  return static_cast<Index>(at - curve.values.begin()) / curve.width;
}

} // namespace

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(QuantityCurve, subject, quantity, unit, width, is_rate,
                                   is_listed, start_scale, least_scale, values)

double QuantityCurve::change(Index time) const {
  const Index first = first_time_of(*this);
  return length_over(width, [&](int k) {
    return values[time * width + k] - (is_rate || time < first ? 0 : values[first * width + k]);
  });
}

double QuantityCurve::scale() const {
  double largest = least_scale;
  for (Index i = first_time_of(*this); i < n_times(); ++i)
    largest = std::fmax(largest, change(i));
  return largest;
}

const QuantityCurve* QuantityCurves::find(const std::string& name) const {
  const auto at = std::find_if(all.begin(), all.end(),
                               [&](const QuantityCurve& curve) { return curve.name() == name; });
  return at == all.end() ? nullptr : &*at;
}

void to_json(Json& json, const QuantityCurves& curves) {
  json = {curves.is_output_time, nlohmann::json(curves.all)};
}

void from_json(const Json& json, QuantityCurves& curves) {
  json.at(0).get_to(curves.is_output_time);
  nlohmann::json(json.at(1)).get_to(curves.all);
}

CurveGap gap_between(const QuantityCurves& coarse, const QuantityCurves& fine,
                     const QuantityCurve& of_fine) {
  constexpr double least_share = 0.2; // of the largest change, as the scale at one time
  const QuantityCurve &a = of_fine, *b = coarse.find(a.name());
  if (b == nullptr || b->values.size() != a.values.size() || b->width != a.width)
    return {std::nan(""), 0, 0};
  const double scale = std::max(a.scale(), b->scale());
  const auto gap_at = [&](Index time, int k) {
    return a.values[time * a.width + k] - b->values[time * a.width + k];
  };
  const auto share = [](double gap, double of) { return gap > 0 ? gap / std::max(of, gap) : 0; };
  CurveGap gap{0, 0, 0};
  double so_far = 0;
  for (Index i = 0; i < a.n_times(); ++i) {
    const double length = length_over(a.width, [&](int k) {
      return gap_at(i, k) - (i == 0 || a.is_rate || std::isnan(gap_at(0, k)) ? 0 : gap_at(0, k));
    });
    gap.absolute = std::fmax(gap.absolute, length);
    so_far = a.is_rate ? a.change(i) : std::fmax(so_far, a.change(i));
    const bool is_start = i == 0 && !a.is_rate;
    gap.overall =
        std::max(gap.overall, share(length, is_start ? std::max(scale, a.start_scale) : scale));
    if (!is_start && fine.is_output_time[i] != 0)
      gap.strict =
          std::max(gap.strict,
                   share(length, std::fmax(std::fmax(so_far, least_share * scale), a.least_scale)));
  }
  return {gap.overall, std::max(gap.overall, gap.strict), gap.absolute};
}

EstimatedQuantity as_listed(const QuantityCurve& curve) {
  const double* last = curve.values.data() + curve.values.size() - curve.width;
  const double length = length_over(curve.width, [&](int k) { return last[k]; });
  return {curve.subject, curve.quantity, curve.width == 1 ? *last : length, curve.unit};
}

} // namespace fissura::detail
