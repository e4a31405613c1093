#pragma once

#include <fissura/model/materials.h>

// The laws that a material gives as plain functions. Each refers to that material.

namespace fissura::detail {

/// Coulomb's law for what the functions leave unsaid.
class FrictionByFunctions : public FrictionLaw {
public:
  FrictionByFunctions(const Friction& given, Coulomb otherwise)
      : given_(given), otherwise_(std::move(otherwise)) {}

  double strength(double pressure, double slip, const Site& site) const override {
    return given_.strength_law ? given_.strength_law(pressure, slip, site)
                               : otherwise_.strength(pressure, slip, site);
  }
  double dilation(double slip, const Site& site) const override {
    return given_.dilation_law ? given_.dilation_law(slip, site) : otherwise_.dilation(slip, site);
  }
  double coefficient(double pressure, double slip, const Site& site) const override {
    return given_.strength_law ? FrictionLaw::coefficient(pressure, slip, site)
                               : otherwise_.coefficient(pressure, slip, site);
  }
  double dilatancy(double slip, const Site& site) const override {
    return given_.dilation_law ? FrictionLaw::dilatancy(slip, site)
                               : otherwise_.dilatancy(slip, site);
  }

private:
  const Friction& given_;
  Coulomb otherwise_;
};

class ClosureByFunction : public JointLaw {
public:
  explicit ClosureByFunction(const Closure& given) : given_(given) {}

  double closure(double pressure, const Site& site) const override {
    return given_.law(pressure, site);
  }

private:
  const Closure& given_;
};

class ConductivityByFunction : public PermeabilityLaw {
public:
  /// `mobility` is ρg/μ.
  ConductivityByFunction(const ConductivityLaw& given, double mobility)
      : given_(given), mobility_(mobility) {}

  double permeability(const PoreSpace& pores, const Site& site) const override {
    return given_(pores.aperture, site) / mobility_;
  }

private:
  const ConductivityLaw& given_;
  double mobility_;
};

} // namespace fissura::detail
