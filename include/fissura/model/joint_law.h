#pragma once

#include <fissura/model/law.h>

namespace fissura {

/// How walls that touch from the start yield to the contact pressure Λ [Pa]. With their closure v,
/// the aperture is δ + v(Λ at t = 0) − v(Λ). Without such a law, contact is rigid.
class JointLaw : public Law {
public:
  using Kind = JointLaw;

  /// v [m]. It must rise with the pressure, and should be concave.
  virtual double closure(double pressure, const Site& site) const = 0;

  /// dv/dΛ [m/Pa]; by default a forward difference.
  virtual double compliance(double pressure, const Site& site) const {
    return detail::slope_of([&](double p) { return closure(p, site); }, pressure,
                            detail::least_pressure_step);
  }
};

/// The default: v = Λ / (initial_stiffness + Λ / max_closure).
class BartonBandis : public JointLaw {
public:
  BartonBandis(double initial_stiffness, double max_closure)
      : initial_stiffness_(initial_stiffness), max_closure_(max_closure) {}

  double closure(double pressure, const Site& /*site*/) const override {
    return pressure / secant_stiffness(pressure);
  }
  double compliance(double pressure, const Site& /*site*/) const override {
    return initial_stiffness_ / std::pow(secant_stiffness(pressure), 2);
  }

  bool operator==(const BartonBandis& other) const {
    return initial_stiffness_ == other.initial_stiffness_ && max_closure_ == other.max_closure_;
  }

private:
  double secant_stiffness(double pressure) const {
    return initial_stiffness_ + pressure / max_closure_;
  }

  double initial_stiffness_, max_closure_;
};

} // namespace fissura
