#include "case_keys.h"

namespace fissura::detail {
namespace {

constexpr const char* residual_strain =
    "The `plastic_strain` at which the strength has fallen to these values.";

template <class T>
Section<T>& add_flow_rule_keys(Section<T>& section, const std::string& tensile_strength) {
  return section
      .key("dilation_angle", &T::dilation_angle, field("deg"), "0", "Of the plastic flow.")
      .key("tensile_strength", &T::tensile_strength, field("Pa"), tensile_strength,
           "A cut-off. It never lies beyond its default.");
}

} // namespace

Syntax<MohrCoulomb> mohr_coulomb_syntax() {
  using T = MohrCoulomb;
  using R = T::Residual;
  const auto residual =
      Section<R>()
          .key("cohesion", &R::cohesion, field("Pa"), "the peak's", "At most the peak's.")
          .key("friction_angle", &R::friction_angle, field("deg"), "the peak's", "Below 90.")
          .key("strain", &R::strain, field(), "0", residual_strain)
          .syntax();
  Section<T> section;
  section.key("cohesion", &T::cohesion, field("Pa"), "", "c; always needed.")
      .key("friction_angle", &T::friction_angle, field("deg"), "", "φ; always needed.");
  return add_flow_rule_keys(section, "c / tan φ")
      .key("residual", &T::residual, residual, "none", "The strength after yielding.")
      .syntax();
}

Syntax<HoekBrown> hoek_brown_syntax() {
  using T = HoekBrown;
  using R = T::Residual;
  const auto residual = Section<R>()
                            .key("m", &R::m, field(), "the peak's", "At most the peak's.")
                            .key("s", &R::s, field(), "the peak's", "At most the peak's.")
                            .key("strain", &R::strain, field(), "0", residual_strain)
                            .syntax();
  Section<T> section;
  section
      .key("strength", &T::strength, field("Pa"), "",
           "Uniaxial, of the intact rock; always needed.")
      .key("m", &T::m, field(), "", "Of the rock mass.")
      .key("s", &T::s, field(), "", "From 0 to 1.")
      .key("a", &T::a, field(), "0.5", "The exponent.")
      .key("mi", &T::mi, field(), "",
           "Of the intact rock. With `gsi`, in place of `m`, `s` and `a`.")
      .key("gsi", &T::gsi, field(), "", "The geological strength index, from 0 to 100.")
      .key("disturbance", &T::disturbance, field(), "0", "D, from 0 to 1.");
  return add_flow_rule_keys(section, "s · strength / m")
      .key("residual", &T::residual, residual, "none", "The strength after yielding.")
      .syntax();
}

} // namespace fissura::detail
