#pragma once

#include <fissura/model/law.h>

namespace fissura {

/// How far the pores of a cell have deformed.
struct PoreSpace {
  double aperture = 0;      ///< Of a fracture, and at least its minimum [m]; 0 in the rock.
  double volume_strain = 0; ///< div u, of the rock or of a fracture's layer.
  double mean_stress = 0, von_mises_stress = 0; ///< Of the rock only; see RockState.
};

/// How the rock, or a fracture along its plane, conducts as it deforms.
class PermeabilityLaw : public Law {
public:
  using Kind = PermeabilityLaw;

  /// In m²; positive.
  virtual double permeability(const PoreSpace& pores, const Site& site) const = 0;
};

/// The default in fractures: k = η a² / 12.
class CubicLaw : public PermeabilityLaw {
public:
  explicit CubicLaw(double roughness) : roughness_(roughness) {}

  double permeability(const PoreSpace& pores, const Site& /*site*/) const override {
    return roughness_ / 12 * pores.aperture * pores.aperture;
  }

private:
  double roughness_;
};

} // namespace fissura
