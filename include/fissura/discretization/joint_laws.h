#pragma once

#include <fissura/base/errors.h>
#include <fissura/model/materials.h>

#include <cmath>

namespace fissura::detail {

/// The parameters of the built-in laws on one fracture cell.
struct JointValues {
  double friction = 0;
  double cohesion = 0;
  double dilatancy = 0; ///< The tangent of the dilation angle.
  double initial_stiffness = 0;
  double max_closure = 0;
};

/// How the walls of one fracture cell behave in contact: by the user's laws, or else the built-in
/// ones. Each function throws InputError if a user's law returns nonsense.
class JointLaws {
public:
  JointLaws(const FractureMaterial& material, const JointValues& values, const Site& site)
      : material_(material), values_(values), site_(site) {}

  /// The largest shear traction [Pa].
  double strength(double pressure, double slip) const {
    const auto& law = material_.friction.strength_law;
    return law ? checked(law(pressure, slip, site_), "strength")
               : values_.cohesion + values_.friction * pressure;
  }

  /// How far slip lifts the walls apart [m].
  double dilation(double slip) const {
    const auto& law = material_.friction.dilation_law;
    return law ? checked(law(slip, site_), "dilation") : values_.dilatancy * slip;
  }

  /// How far the pressure presses them together [m].
  double closure(double pressure) const {
    const auto& law = material_.closure.law;
    return law ? checked(law(pressure, site_), "closure")
               : pressure / (values_.initial_stiffness + pressure / values_.max_closure);
  }

  // Their derivatives, of a user's law by forward differences:

  double friction_coefficient(double pressure, double slip) const {
    return !material_.friction.strength_law
               ? values_.friction
               : slope([&](double p) { return strength(p, slip); }, pressure, least_pressure_step);
  }

  /// Of the strength by the slip [Pa/m].
  double hardening(double pressure, double slip) const {
    return !material_.friction.strength_law
               ? 0
               : slope([&](double s) { return strength(pressure, s); }, slip, least_slip_step);
  }

  double dilatancy(double slip) const {
    return !material_.friction.dilation_law
               ? values_.dilatancy
               : slope([&](double s) { return dilation(s); }, slip, least_slip_step);
  }

  /// Of the closure by the pressure [m/Pa].
  double compliance(double pressure) const {
    return !material_.closure.law
               ? values_.initial_stiffness /
                     std::pow(values_.initial_stiffness + pressure / values_.max_closure, 2)
               : slope([&](double p) { return closure(p); }, pressure, least_pressure_step);
  }

private:
  static constexpr double least_pressure_step = 1e-2, least_slip_step = 1e-12;

  template <class Function>
  static double slope(Function f, double x, double least_step) {
    const double step = 1e-6 * x + least_step;
    return (f(x + step) - f(x)) / step;
  }

  double checked(double value, const char* law) const {
    if (!(value >= 0) || !std::isfinite(value))
      throw InputError(concat("A ", law, " law returns ", value, " at ", to_text(site_.x),
                              ". It must be finite, and zero or positive."));
    return value;
  }

  const FractureMaterial& material_;
  const JointValues& values_;
  Site site_;
};

} // namespace fissura::detail
