#pragma once

#include <fissura/base/geometry.h>

namespace fissura {

/// The strength of one cell's rock: Mohr and Coulomb's, or Hoek and Brown's.
struct RockStrength {
  /// The two numbers that soften: the cohesion [Pa] and tan φ, or m and s.
  using Parameters = std::array<double, 2>;

  Parameters peak{}, residual{};
  double residual_strain = 0;
  double intact_strength = 0; ///< Pa; 0 for Mohr and Coulomb's law.
  double exponent = 0.5;
  double dilatancy = 0;               ///< tan ψ
  double tensile_strength = HUGE_VAL; ///< Pa

  /// Whether its strain may gather in bands as thin as the cells (Rudnicki and Rice 1975).
  bool may_localise() const {
    return peak != residual || intact_strength > 0 || dilatancy < 0.9 * peak[1];
  }
  /// How far it has gone from the peak to the residual strength, from 0 to 1.
  double softening_at(double plastic_strain) const {
    return peak == residual || plastic_strain == 0
               ? 0
               : std::min(1.0, plastic_strain / residual_strain);
  }
};

namespace detail {

/// What the rock makes of an elastic trial stress.
struct PlasticReturn {
  bool yields = false;   ///< If not, nothing else is set.
  SymTensor<3> relief{}; ///< The stress less the trial stress.
  double strain = 0;     ///< The plastic strain's √(2/3 ε:ε).
  std::array<Vec<3>, 3> axes{};
  /// The derivatives of the principal stresses by the trial ones, and by the axis opposite, of the
  /// shear stresses.
  dealii::Tensor<2, 3> slopes{};
  Vec<3> shear_slopes{};

  /// The change of the relief that goes with a change of the trial stress.
  SymTensor<3> relief_by(const SymTensor<3>& change) const;
};

/// A RockStrength at one stage of its softening. Isotropic elasticity and a constant dilation angle
/// make the return a straight line in principal stresses, which may bend onto an edge or end on the
/// tension cut-off (Clausen, Damkilde and Andersen 2006). So it is exact for any step.
class YieldSurface {
public:
  /// `reduction` divides the shear strength on each plane, tan ψ, and the tensile strength.
  YieldSurface(const RockStrength& strength, double softening, double reduction);

  /// Tension is positive. λ and μ are Lamé's parameters.
  PlasticReturn return_of(const SymTensor<3>& trial, double lambda, double mu) const;

private:
  /// Principal stresses at failure, with compression positive, and d major / d minor.
  struct Failure {
    double minor, major, slope;
  };
  class Return;

  /// By the minor stress of the surface before its reduction.
  Failure failure_at(double confinement) const;
  /// Where a · major − b · minor = c, from the cut-off on. The left side must rise.
  double confinement_where(double a, double b, double c) const;

  RockStrength::Parameters parameters_;
  double intact_strength_, exponent_, reduction_;
  double dilation_factor_; ///< (1 + sin ψ) / (1 − sin ψ)
  double least_confinement_;
  Failure cut_off_{};
};

} // namespace detail
} // namespace fissura
