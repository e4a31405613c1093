#include <fissura/discretization/yield_surface.h>

#include <Sacado_Fad_SFad.hpp>
#include <boost/math/tools/toms748_solve.hpp>

#include <optional>

namespace fissura::detail {
namespace {

/// (1 + sin x) / (1 − sin x), by tan x.
double passive_factor(double tangent) {
  return std::pow(tangent + std::hypot(1.0, tangent), 2);
}

} // namespace

SymTensor<3> PlasticReturn::relief_by(const SymTensor<3>& change) const {
  const std::array pulls{change * axes[0], change * axes[1], change * axes[2]};
  const Vec<3> principal =
      slopes * Point(pulls[0] * axes[0], pulls[1] * axes[1], pulls[2] * axes[2]);
  dealii::Tensor<2, 3> sum;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3, k = (i + 2) % 3;
    sum += principal[i] * dealii::outer_product(axes[i], axes[i]) +
           2 * shear_slopes[i] * (pulls[j] * axes[k]) * dealii::outer_product(axes[j], axes[k]);
  }
  return dealii::symmetrize(sum) - change;
}

YieldSurface::YieldSurface(const RockStrength& strength, double softening, double reduction)
    : parameters_(strength.peak), intact_strength_(strength.intact_strength),
      exponent_(strength.exponent), reduction_(reduction) {
  for (int k = 0; k < 2; ++k)
    parameters_[k] += softening * (strength.residual[k] - strength.peak[k]);
  const double tension = strength.tensile_strength / reduction;
  if (intact_strength_ == 0) {
    const auto [cohesion, friction] = parameters_;
    constexpr double no_limit = 1e30;
    dilation_factor_ = passive_factor(std::min(strength.dilatancy, friction) / reduction);
    least_confinement_ = -std::min(tension, friction > 0 ? cohesion / friction : no_limit);
    cut_off_ = failure_at(least_confinement_);
    return;
  }
  constexpr double off_apex = 1e-14; // where the slope has no bound
  dilation_factor_ = passive_factor(strength.dilatancy / reduction);
  least_confinement_ = (off_apex - parameters_[1]) * intact_strength_ / parameters_[0];
  cut_off_ = failure_at(least_confinement_);
  if (cut_off_.minor < -tension) {
    least_confinement_ = confinement_where(0, -1, -tension);
    cut_off_ = failure_at(least_confinement_);
  }
}

YieldSurface::Failure YieldSurface::failure_at(double confinement) const {
  if (intact_strength_ == 0) {
    const double slope = passive_factor(parameters_[1] / reduction_);
    return {confinement, slope * confinement + 2 * parameters_[0] / reduction_ * std::sqrt(slope),
            slope};
  }
  const auto [m, s] = parameters_;
  const double base = std::max(m * confinement / intact_strength_ + s, 1e-300);
  const double power = std::pow(base, exponent_), difference = intact_strength_ * power;
  const double slope = 1 + exponent_ * m * power / base;
  if (reduction_ == 1)
    return {confinement, confinement + difference, slope};
  // Balmer's point on the envelope, and the circle that touches the reduced envelope there.
  const double normal = confinement + difference / (slope + 1);
  const double shear = difference * std::sqrt(slope) / (slope + 1) / reduction_;
  const double reduced = passive_factor((slope - 1) / (2 * std::sqrt(slope)) / reduction_);
  return {normal - shear / std::sqrt(reduced), normal + shear * std::sqrt(reduced), reduced};
}

double YieldSurface::confinement_where(double a, double b, double c) const {
  const auto excess = [&](double confinement) {
    const Failure at = failure_at(confinement);
    return a * at.major - b * at.minor - c;
  };
  if (intact_strength_ == 0)
    return -excess(0) / (a * cut_off_.slope - b);
  const double first = a * cut_off_.major - b * cut_off_.minor - c;
  double reach = -first / (a - b) + 1e-12 * intact_strength_;
  while (excess(least_confinement_ + reach) < 0)
    reach *= 2;
  std::uintmax_t most_steps = 100;
  const auto [low, high] = boost::math::tools::toms748_solve(
      excess, least_confinement_, least_confinement_ + reach,
      [&](double x, double y) { return y - x <= 1e-13 * (y - least_confinement_ + std::abs(y)); },
      most_steps);
  return (low + high) / 2;
}

/// In principal stresses, ascending and with compression positive.
class YieldSurface::Return {
public:
  using Real = Sacado::Fad::SFad<double, 3>;
  using Stresses = std::array<Real, 3>;

  Return(const YieldSurface& surface, double lambda, double mu)
      : surface_(surface), lambda_(lambda), mu_(mu) {}

  Stresses operator()(const Stresses& trial) const {
    const double factor = surface_.dilation_factor_;
    const double to_minor_edge = (trial[1].val() - trial[0].val()) / (2 * mu_ * factor),
                 to_major_edge = (trial[2].val() - trial[1].val()) / (2 * mu_);
    const double to_edge = std::min(to_minor_edge, to_major_edge);

    const Point on_face(-factor, 0, 1);
    if (const auto flow = flow_to_surface(trial, on_face); flow && *flow <= to_edge)
      return *flow > 0.0 ? after(trial, *flow, on_face) : trial;

    const int first = to_minor_edge < to_major_edge ? 0 : 1;
    Stresses joined = trial;
    joined[first] = joined[first + 1] = (trial[first] + trial[first + 1]) / 2;
    const Point on_edge =
        first == 0 ? Point(-factor / 2, -factor / 2, 1) : Point(-factor, 0.5, 0.5);
    if (const auto flow = flow_to_surface(joined, on_edge); flow && *flow >= to_edge)
      return after(joined, *flow, on_edge);
    return to_cut_off(trial);
  }

private:
  /// What a unit of plastic strain in this direction does to a stress.
  double rate_of(const Vec<3>& direction, int i) const {
    return -lambda_ * (direction[0] + direction[1] + direction[2]) - 2 * mu_ * direction[i];
  }
  Stresses after(Stresses stresses, const Real& flow, const Vec<3>& direction) const {
    for (int i = 0; i < 3; ++i)
      stresses[i] += flow * rate_of(direction, i);
    return stresses;
  }
  /// Nothing if the line passes beyond the cut-off.
  std::optional<Real> flow_to_surface(const Stresses& from, const Vec<3>& direction) const {
    const double a = rate_of(direction, 0), b = rate_of(direction, 2);
    const double c = a * from[2].val() - b * from[0].val();
    if (a * surface_.cut_off_.major - b * surface_.cut_off_.minor >= c)
      return std::nullopt;
    const Failure at = surface_.failure_at(surface_.confinement_where(a, b, c));
    return Real((from[2] - at.major - at.slope * (from[0] - at.minor)) / (at.slope * a - b));
  }
  Stresses to_cut_off(const Stresses& trial) const {
    const double least = surface_.cut_off_.minor, most = surface_.cut_off_.major;
    if (trial[0] >= least)
      return trial;
    const double ratio = lambda_ / (2 * (lambda_ + mu_));
    const Real lift = lambda_ / (lambda_ + 2 * mu_) * (least - trial[0]);
    Stresses result{least, trial[1] + lift, trial[2] + lift};
    if (result[1] < least) {
      result = {least, least, trial[2] + ratio * (2 * least - trial[0] - trial[1])};
      if (result[2] < least)
        result[2] = least;
    }
    if (result[2] <= most)
      return result;
    // Shear and tension at once.
    result = {least, trial[1] + ratio * (least - trial[0] + most - trial[2]), most};
    if (result[1] < least || result[1] > most)
      result[1] = std::clamp(result[1].val(), least, most);
    return result;
  }

  const YieldSurface& surface_;
  double lambda_, mu_;
};

PlasticReturn YieldSurface::return_of(const SymTensor<3>& trial, double lambda, double mu) const {
  constexpr double rounding = 1e-11;
  const auto principal = dealii::eigenvectors(trial);
  Return::Stresses before;
  for (int i = 0; i < 3; ++i)
    before[i] = Return::Real(3, i, -principal[i].first);
  const Return::Stresses after = Return(*this, lambda, mu)(before);

  Vec<3> relief;
  for (int i = 0; i < 3; ++i)
    relief[i] = before[i].val() - after[i].val();
  const double noise = rounding * trial.norm();
  if (relief.norm() <= noise)
    return {};

  PlasticReturn result{true};
  const double lateral = lambda / (3 * lambda + 2 * mu) * (relief[0] + relief[1] + relief[2]);
  result.strain = std::sqrt(2.0 / 3) * (relief - lateral * Point(1, 1, 1)).norm() / (2 * mu);
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3, k = (i + 2) % 3;
    result.axes[i] = principal[i].second;
    result.relief +=
        relief[i] * dealii::symmetrize(dealii::outer_product(result.axes[i], result.axes[i]));
    result.slopes[i] = Point(after[i].dx(0), after[i].dx(1), after[i].dx(2));
    const double gap = before[j].val() - before[k].val();
    result.shear_slopes[i] = std::abs(gap) > noise ? (after[j].val() - after[k].val()) / gap
                                                   : after[j].dx(j) - after[j].dx(k);
  }
  return result;
}

} // namespace fissura::detail
