#pragma once

#include <fissura/base/field.h>

namespace fissura {

// The rock's strength. It acts on Terzaghi's effective stress, and angles are in degrees.

struct MohrCoulomb {
  /// The strength falls linearly to these values as the plastic strain grows to `strain`.
  struct Residual {
    Field cohesion, friction_angle; ///< Default: those of the peak.
    Field strain;                   ///< Default: 0, which is brittle.
  };

  Field cohesion; ///< Pa
  Field friction_angle;
  Field dilation_angle{};   ///< Default: 0.
  Field tensile_strength{}; ///< Pa. Default: that of the apex.
  Residual residual{};

  /// Calls visit(field, ...) with each key of all these.
  template <class Visitor, class... All>
  static void for_each_field(Visitor visit, All&... all) {
    for (const auto member : {&MohrCoulomb::cohesion, &MohrCoulomb::friction_angle,
                              &MohrCoulomb::dilation_angle, &MohrCoulomb::tensile_strength})
      visit(all.*member...);
    for (const auto member : {&Residual::cohesion, &Residual::friction_angle, &Residual::strain})
      visit(all.residual.*member...);
  }
};

/// σ1 = σ3 + strength (m σ3 / strength + s)^a, with compression positive.
struct HoekBrown {
  struct Residual {
    Field m, s;   ///< Default: those of the peak.
    Field strain; ///< As for MohrCoulomb.
  };

  Field strength;                   ///< Pa; uniaxial, of the intact rock.
  Field m{}, s{}, a{};              ///< Default of a: 0.5.
  Field mi{}, gsi{}, disturbance{}; ///< In place of those three. Default of the last: 0.
  Field dilation_angle{};           ///< Default: 0.
  Field tensile_strength{};         ///< Pa. Default: s · strength / m.
  Residual residual{};

  template <class Visitor, class... All>
  static void for_each_field(Visitor visit, All&... all) {
    using T = HoekBrown;
    for (const auto member : {&T::strength, &T::m, &T::s, &T::a, &T::mi, &T::gsi, &T::disturbance,
                              &T::dilation_angle, &T::tensile_strength})
      visit(all.*member...);
    for (const auto member : {&Residual::m, &Residual::s, &Residual::strain})
      visit(all.residual.*member...);
  }
};

} // namespace fissura
