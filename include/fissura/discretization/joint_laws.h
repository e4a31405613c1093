#pragma once

#include <fissura/base/errors.h>
#include <fissura/model/friction_law.h>
#include <fissura/model/joint_law.h>

#include <cmath>
#include <typeinfo>

namespace fissura::detail {

/// The contact laws of one fracture cell at its site. Each function throws InputError if a law
/// returns nonsense.
class JointLaws {
public:
  /// `joint` is null for rigid contact, and its two functions may then not be called.
  JointLaws(const FrictionLaw& friction, const JointLaw* joint, const Site& site)
      : friction_(friction), joint_(joint), site_(site) {}

  /// Whether the tangents are the same at any pressure and slip, touching or not.
  bool is_linear() const {
    return joint_ == nullptr && typeid(friction_) == typeid(Coulomb) && strength(0, 0) == 0;
  }

  double strength(double pressure, double slip) const {
    return non_negative(friction_.strength(pressure, slip, site_), "strength");
  }
  double dilation(double slip) const {
    return non_negative(friction_.dilation(slip, site_), "dilation");
  }
  double closure(double pressure) const {
    return non_negative(joint_->closure(pressure, site_), "closure");
  }

  // Derivatives, cut off at zero. Weakening thus lags by an iteration: its tangent would lead
  // Newton's method to unstable states.

  double friction_coefficient(double pressure, double slip) const {
    return rising(friction_.coefficient(pressure, slip, site_), "strength");
  }
  double hardening(double pressure, double slip) const {
    return rising(friction_.hardening(pressure, slip, site_), "strength");
  }
  double dilatancy(double slip) const {
    return rising(friction_.dilatancy(slip, site_), "dilation");
  }
  double compliance(double pressure) const {
    return rising(joint_->compliance(pressure, site_), "closure");
  }

private:
  double non_negative(double value, const char* law) const {
    if (!(value >= 0) || !std::isfinite(value))
      throw InputError(concat("A ", law, " law returns ", value, " at ", to_text(site_.x),
                              ". It must be finite, and zero or positive."));
    return value;
  }

  double rising(double slope, const char* law) const {
    if (!std::isfinite(slope))
      throw InputError(concat("A ", law, " law has a slope of ", slope, " at ", to_text(site_.x),
                              ". It must be finite."));
    return std::max(0.0, slope);
  }

  const FrictionLaw& friction_;
  const JointLaw* joint_;
  Site site_;
};

} // namespace fissura::detail
