#pragma once

#include <fissura/model/interface_law.h>
#include <fissura/model/joint_law.h>

namespace fissura::detail {

/// The contact laws of one fracture cell at its site. Each function throws InputError if a law
/// returns nonsense.
class JointLaws {
public:
  /// Of one point [m].
  struct Slip {
    double net = 0, in_step = 0;
    double alignment = 1; ///< The cosine between the two.
  };

  /// The slopes are by the pressure and the net slip, and cut off at zero. Weakening thus lags by
  /// an iteration: its tangent would lead Newton's method to unstable states.
  struct Friction {
    double strength, dilation;
    double coefficient, hardening, dilatancy;
    InterfaceLaw::History history;
  };

  /// `joint` is null for rigid contact, and its two functions may then not be called. See
  /// Model::strength_reduction for the last.
  JointLaws(const InterfaceLaw& friction, const JointLaw* joint, const Site& site, double step_size,
            double reduction = 1)
      : friction_(friction), joint_(joint), site_(site), step_size_(step_size),
        reduction_(reduction) {}

  /// Whether its tangents are the same at any pressure and slip.
  bool has_linear_friction() const;

  Friction friction(double pressure, const Slip& slip, const InterfaceLaw::History& old = {}) const;
  double closure(double pressure) const;
  double compliance(double pressure) const;

private:
  double non_negative(double value, const char* law) const;
  double rising(double slope, const char* law) const;

  const InterfaceLaw& friction_;
  const JointLaw* joint_;
  Site site_;
  double step_size_, reduction_;
};

} // namespace fissura::detail
