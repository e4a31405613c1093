#include <fissura/network/sampling.h>

#include "portable_random.h"
#include "zone.h"

#include <fissura/base/errors.h>

#include <boost/math/tools/roots.hpp>
#include <boost/random/poisson_distribution.hpp>

#include <numeric>

namespace fissura {
namespace {

using detail::portable;
using detail::PortableRandom;

/// ∫ r^(power − 1) dr
double power_integral(double power, double from, double to) {
  return std::abs(power) < 1e-12 ? std::log(to / from)
                                 : (std::pow(to, power) - std::pow(from, power)) / power;
}

class NetworkSampler {
public:
  NetworkSampler(const NetworkModel& model, const Point& lower, const Point& upper)
      : model_(model), zone_(model, lower, upper), dim_(upper[2] > lower[2] ? 3 : 2),
        random_(model.seed) {}

  SampledNetwork sample() {
    SampledNetwork network;
    if (model_.count && *model_.count > 0 && expected_total(0) > *model_.count)
      network.min_size = raised_bound(*model_.count);
    const double total = expected_total(network.min_size);
    if (!((model_.count ? *model_.count : total) <= max_network_fractures))
      throw InputError(concat("The network would have about ", model_.count ? *model_.count : total,
                              " fractures; the limit is ", max_network_fractures,
                              ". Give a lower 'count', or raise 'min_size'."));
    const int n = model_.count
                      ? *model_.count
                      : boost::random::poisson_distribution<int>(portable(total))(random_.engine);
    for (int i = 0; i < n; ++i) {
      double pick = random_.uniform() * total;
      auto set = model_.sets.begin();
      while ((pick -= expected_count(*set, network.min_size)) > 0 && set + 1 != model_.sets.end())
        ++set;
      const Point centre = draw_centre();
      const double size = draw_size(*set, std::max(set->min_size, network.min_size), set->max_size);
      zone_.clip(network.fractures.emplace_back(draw_fracture(*set, centre, size)), centre);
    }
    if (!model_.count && model_.reaches_in)
      for (const FractureSet& set : model_.sets)
        add_from_outside(set, network.fractures);
    return network;
  }

private:
  /// Sizes are taken in classes that double, each with centres as far out as it can reach.
  void add_from_outside(const FractureSet& set, std::vector<FractureShape>& fractures) {
    for (double from = set.min_size; from == set.min_size || from < set.max_size; from *= 2) {
      const double to = std::min(2 * from, set.max_size);
      const double margin = reach_of(std::min(to, model_.size_cap.value_or(HUGE_VAL)));
      double mean =
          (expected_count(set, from) - (to > from ? expected_count(set, to) : 0)) / zone_.measure;
      for (int d = 0; d < dim_; ++d)
        mean *= zone_.span[d] + 2 * margin;
      if (!(mean <= 20.0 * max_network_fractures))
        throw InputError(concat("The network would need ", mean, " fractures of sizes up to ", to,
                                " m around its zone. Lower 'max_size', or give a 'count'."));
      const int n = boost::random::poisson_distribution<int>(portable(mean))(random_.engine);
      for (int i = 0; i < n; ++i) {
        const Point centre = draw_point(margin);
        if (zone_.spans(centre) && zone_.contains(centre))
          continue; // those have been drawn
        FractureShape fracture = draw_fracture(set, centre, draw_size(set, from, to));
        if (const auto inside = zone_.point_within(fracture))
          zone_.clip(fractures.emplace_back(std::move(fracture)), *inside);
      }
    }
  }

  /// From the centre of a fracture to its corners.
  double reach_of(double size) const {
    return size *
           (dim_ == 2 ? 0.5 : std::sqrt(model_.shape == NetworkModel::Shape::disc ? pi / 3 : 0.5));
  }

  /// The mean number of a set's fractures in the box that are larger than `bound`.
  double expected_count(const FractureSet& set, double bound) const {
    const double shape = dim_ == 3 && model_.shape == NetworkModel::Shape::disc ? pi : 1;
    const double k = set.exponent;
    const double mean_measure = set.max_size > set.min_size
                                    ? power_integral(dim_ - 1 - k, set.min_size, set.max_size) /
                                          power_integral(-k, set.min_size, set.max_size)
                                    : std::pow(set.min_size, dim_ - 1);
    const double share = bound <= set.min_size ? 1
                         : bound >= set.max_size
                             ? 0
                             : power_integral(-k, bound, set.max_size) /
                                   power_integral(-k, set.min_size, set.max_size);
    return set.intensity * zone_.measure / (shape * mean_measure) * share;
  }

  double expected_total(double bound) const {
    double total = 0;
    for (const FractureSet& set : model_.sets)
      total += expected_count(set, bound);
    return total;
  }

  double raised_bound(int target) const {
    double largest = 0;
    for (const FractureSet& set : model_.sets)
      largest = std::max(largest, set.max_size);
    const auto surplus = [&](double bound) { return expected_total(bound) - target; };
    return portable((1 - 1e-9) *
                    boost::math::tools::bisect(surplus, 0.0, 2 * largest,
                                               boost::math::tools::eps_tolerance<double>(45))
                        .first);
  }

  double draw_size(const FractureSet& set, double bound, double largest) {
    const double u = random_.uniform(), k = set.exponent, ratio = largest / bound;
    const double size =
        bound * (k == 0 ? std::pow(ratio, u) : std::pow(1 - u * (1 - std::pow(ratio, -k)), -1 / k));
    return std::min(portable(size), model_.size_cap.value_or(HUGE_VAL));
  }

  Vec<3> draw_fisher(const FractureSet& set) {
    const auto [cos_t, sin_t] = PortableRandom::cos_sin(set.trend * pi / 180);
    const auto [cos_p, sin_p] = PortableRandom::cos_sin(set.plunge * pi / 180);
    const Vec<3> mean({sin_t * cos_p, cos_t * cos_p, -sin_p});
    const double u = random_.uniform(), kappa = set.concentration;
    const double drop = // 1 − cos θ, by inverting its distribution
        std::min(2.0,
                 portable(kappa > 0 ? -std::log1p(u * std::expm1(-2 * kappa)) / kappa : 2 * u));
    const auto [c, s] = random_.turn();
    const auto tangents = detail::tangents_of(mean);
    return (1 - drop) * mean + std::sqrt(drop * (2 - drop)) * (c * tangents[0] + s * tangents[1]);
  }

  Vec<3> draw_von_mises(const FractureSet& set) {
    // By rejection, from the angles at which the density exceeds e⁻⁴⁰ of its peak.
    const double kappa = set.concentration;
    const double reach = kappa > 20 ? 2 * std::asin(std::sqrt(20 / kappa)) : pi;
    double angle = 0;
    do
      angle = reach * (2 * random_.uniform() - 1);
    while (std::log(random_.uniform()) > kappa * (std::cos(angle) - 1));
    const auto [c, s] = PortableRandom::cos_sin(set.trend * pi / 180 + angle);
    return Vec<3>({s, c, 0});
  }

  /// In the zone's box, or up to `margin` beyond it.
  Point draw_point(double margin) {
    Point point = zone_.lower;
    for (int d = 0; d < dim_; ++d)
      point[d] += random_.uniform() * (zone_.span[d] + 2 * margin) - margin;
    return point;
  }

  Point draw_centre() {
    while (true)
      if (const Point centre = draw_point(0); zone_.contains(centre))
        return centre;
  }

  FractureShape draw_fracture(const FractureSet& set, const Point& centre, double size) {
    FractureShape fracture{{}, set.region, set.width};
    if (const auto& t = set.transmissivity)
      fracture.width =
          portable(std::cbrt(12 * model_.viscosity * t->factor * std::pow(size, t->exponent) /
                             (model_.roughness * model_.specific_weight)));
    if (set.transmissivity && model_.roughness != 1)
      fracture.roughness = model_.roughness;
    if (dim_ == 2) {
      const Vec<3> half = size / 2 * detail::tangents_of(draw_von_mises(set))[0];
      fracture.points = {centre - half, centre + half};
      return fracture;
    }

    const auto tangents = detail::tangents_of(draw_fisher(set));
    const bool is_disc = model_.shape == NetworkModel::Shape::disc;
    const double radius = reach_of(size);
    const double step_cos = is_disc ? std::sqrt(0.75) : 0, step_sin = is_disc ? 0.5 : 1;
    auto [c, s] = random_.turn();
    for (int corner = 0; corner < (is_disc ? 12 : 4); ++corner) {
      fracture.points.push_back(centre + radius * (c * tangents[0] + s * tangents[1]));
      s = s * step_cos + std::exchange(c, c * step_cos - s * step_sin) * step_sin;
    }
    return fracture;
  }

  const NetworkModel& model_;
  detail::Zone zone_;
  int dim_;
  PortableRandom random_;
};

} // namespace

SampledNetwork sample_network(const NetworkModel& model, const Point& lower, const Point& upper) {
  if (model.sets.empty() || !(upper[0] > lower[0] && upper[1] > lower[1]))
    throw InputError("A network needs at least one set, and a box that is not empty.");
  for (const FractureSet& set : model.sets) {
    const std::string name = concat("Fracture set ", &set - model.sets.data());
    if (!(set.min_size > 0 && set.max_size >= set.min_size))
      throw InputError(name + " needs 0 < min_size <= max_size.");
    if (!(set.intensity > 0 && set.concentration >= 0))
      throw InputError(name + " needs a positive intensity and a concentration of 0 or more.");
    if (set.width && set.transmissivity)
      throw InputError(name + ": give only one of width and transmissivity.");
  }
  return NetworkSampler(model, lower, upper).sample();
}

} // namespace fissura
