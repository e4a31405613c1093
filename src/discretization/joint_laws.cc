#include <fissura/discretization/joint_laws.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>
#include <fissura/model/friction_law.h>
#include <fissura/model/sliding.h>

#include <cmath>
#include <typeinfo>

namespace fissura::detail {

bool JointLaws::has_linear_friction() const {
  return typeid(friction_) == typeid(Coulomb);
}

JointLaws::Friction JointLaws::friction(double pressure, const Slip& slip,
                                        const InterfaceLaw::History& old) const {
  using Real = Sliding::Real;
  InterfaceLaw::History next = old;
  Resistance result = friction_.update({Real(3, Sliding::by_pressure, pressure),
                                        Real(3, Sliding::by_slip, slip.net),
                                        Real(3, Sliding::by_step_slip, slip.in_step), step_size_},
                                       old, next, site_);
  result.strength /= reduction_;
  result.dilation /= reduction_;
  const auto by_slip = [&](const Real& value) {
    return value.dx(Sliding::by_slip) + slip.alignment * value.dx(Sliding::by_step_slip);
  };
  return {non_negative(result.strength.val(), "strength"),
          non_negative(result.dilation.val(), "dilation"),
          rising(result.strength.dx(Sliding::by_pressure), "strength"),
          rising(by_slip(result.strength), "strength"),
          rising(by_slip(result.dilation), "dilation"),
          next};
}

double JointLaws::closure(double pressure) const {
  return non_negative(joint_->closure(pressure, site_), "closure");
}

double JointLaws::compliance(double pressure) const {
  return rising(joint_->compliance(pressure, site_), "closure");
}

double JointLaws::non_negative(double value, const char* law) const {
  if (!(value >= 0) || !std::isfinite(value))
    throw InputError(concat("A ", law, " law returns ", value, " at ", to_text(site_.x),
                            ". It must be finite, and zero or positive."));
  return value;
}

double JointLaws::rising(double slope, const char* law) const {
  if (!std::isfinite(slope))
    throw InputError(concat("A ", law, " law has a slope of ", slope, " at ", to_text(site_.x),
                            ". It must be finite."));
  return std::max(0.0, slope);
}

} // namespace fissura::detail
