#include <fissura/model/pipe_flow.h>

#include <fissura/base/constants.h>
#include <fissura/base/errors.h>
#include <fissura/model/transport_keys.h>

#include <cmath>

namespace fissura::detail {
namespace {

/// Darcy's, in laminar and turbulent flow and between them (Churchill, 1977).
double friction_factor(double reynolds, double relative_roughness) {
  const double rough =
      std::pow(2.457 * std::log(std::pow(7 / reynolds, 0.9) + 0.27 * relative_roughness), 16);
  return 8 * std::pow(std::pow(8 / reynolds, 12) +
                          std::pow(rough + std::pow(37530 / reynolds, 16), -1.5),
                      1.0 / 12);
}

/// That of the last entry of `rock` for this site that names no regions, as a bore may leave the
/// mesh. Failing that, of the first that has it.
double overburden_value(const Model& model, const Key& key, const Site& site) {
  const Field* found = nullptr;
  for (const RockMaterial& rock : model.rock)
    if (const auto given = rock.values.find(key.name); given != rock.values.end())
      if (found == nullptr ||
          (rock.regions.empty() && (!rock.where.is_set() || rock.where.scalar(site) != 0)))
        found = &given->second;
  if (found == nullptr)
    throw InputError("Heat needs the rock's " + key.name + ".");
  return found->scalar(site);
}

/// The rise of a cylinder's wall under a steady flow of heat, times 2πλ per that flow and length,
/// at this Fourier number (Hasan and Kabir, 1994).
double wall_response(double fourier) {
  return std::log(std::exp(-0.2 * fourier) +
                  (1.5 - 0.3719 * std::exp(-fourier)) * std::sqrt(fourier));
}

} // namespace

double perforation_loss(const Model& model, const PerforationHoles& holes, double rate) {
  const double speed =
      rate / (holes.discharge_coefficient * holes.count * pi / 4 * holes.diameter * holes.diameter);
  return speed * std::abs(speed) / (2 * model.gravity.acceleration);
}

double pipe_loss(const Model& model, const Well& well, double length, double rate) {
  const double diameter = well.pipe->diameter.value_or(2 * well.radius);
  const double speed = rate / (pi / 4 * diameter * diameter);
  const double per_reynolds = model.fluid.viscosity / (model.fluid.density * diameter); // m/s
  const double reynolds = std::max(std::abs(speed) / per_reynolds, 1.0); // laminar in any case
  const double factor = well.pipe->friction_factor.value_or(
      friction_factor(reynolds, well.pipe->roughness / diameter));
  return factor * length / diameter * speed * reynolds * per_reynolds /
         (2 * model.gravity.acceleration);
}

double temperature_after_pipe(const Model& model, Index well, double rate, double temperature,
                              double time) {
  constexpr int n_pieces = 200;
  const Well& bore = model.wells[well];
  double length = bore.length(), since = time;
  for (const WellSection& section : sections_of(model.wells))
    if (section.well == well) {
      const Period& during = bore.stages[section.stage].during;
      since = std::min(since, during ? (*during)[0] : 0);
      length = std::min(length, includes(during, time) ? section.middle() : length);
    }
  since = std::max(since, bore.during ? (*bore.during)[0] : 0);
  const Pipe& pipe = *bore.pipe;
  const Field& far =
      pipe.rock_temperature.is_set() ? pipe.rock_temperature : model.initial_temperature;
  const double carried = model.fluid.density * model.fluid.heat_capacity * std::abs(rate);
  for (int k = 0; k < n_pieces; ++k) {
    const double share = (k + 0.5) / n_pieces;
    const std::vector<double> x = bore.point_at((rate > 0 ? share : 1 - share) * length);
    const Site site{Point(x[0], x[1], x[2])};
    const double conductivity = overburden_value(model, transport_keys::thermal_conductivity, site);
    if (conductivity == 0)
      continue;
    const double fourier =
        conductivity * std::max(time - since, 0.0) /
        (overburden_value(model, transport_keys::heat_capacity, site) * bore.radius * bore.radius);
    const double resistance = (wall_response(fourier) / conductivity +
                               1 / (bore.radius * pipe.heat_transfer.value_or(HUGE_VAL))) /
                              (2 * pi);
    const double rock = far.scalar(site);
    temperature =
        rock + (temperature - rock) * std::exp(-length / n_pieces / (carried * resistance));
  }
  return temperature;
}

} // namespace fissura::detail
