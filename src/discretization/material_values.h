#pragma once

#include <fissura/base/errors.h>
#include <fissura/discretization/cell_materials.h>

#include <limits>

namespace fissura::detail {

/// The values that a material field may take.
struct Range {
  bool (*holds)(double);
  const char* wording;
};

inline constexpr Range any_value{[](double) { return true; }, ""};
inline constexpr Range positive{[](double v) { return v > 0; }, "positive"};
inline constexpr Range non_negative{[](double v) { return v >= 0; }, "zero or positive"};
inline constexpr Range unit_interval{[](double v) { return v >= 0 && v <= 1; }, "from 0 to 1"};
inline constexpr Range positive_fraction{[](double v) { return v > 0 && v <= 1; },
                                         "above 0 and at most 1"};
inline constexpr Range poisson_range{[](double v) { return v > -1 && v < 0.5; },
                                     "above -1 and below 0.5"};

/// Evaluates and checks the fields of one material at one cell.
template <int dim>
class MaterialValues {
public:
  MaterialValues(const Model& model, const RegionTable& regions, Index label, const Site& site)
      : model_(model), regions_(regions), label_(label), site_(site) {}

  void read_stiffness(const RockMaterial& m, RockProperties<dim>& p) const {
    if (model_.has_mechanics())
      set_lame(p, required(m, m.young_modulus, "young_modulus", positive),
               required(m, m.poisson_ratio, "poisson_ratio", poisson_range));
  }

  void read_stiffness(const FractureMaterial& m, FractureProperties<dim>& p) const {
    p.width = required(m, m.width, "width", positive);
    p.is_bare = m.is_bare();
    p.min_aperture = optional(m.min_aperture, "min_aperture", non_negative,
                              (p.is_bare && !m.closure.is_set() ? 1 : 1e-3) * p.width);
    if (p.min_aperture > p.width * (1 + 1e-12))
      m.min_aperture.fail(site_, concat("is ", p.min_aperture, ", above the width ", p.width, ","),
                          "min_aperture must not exceed the width.");
    p.min_aperture = std::min(p.min_aperture, p.width);
    if (!model_.has_mechanics() || p.is_bare)
      return set_lame(p, 0, 0);
    const double young =
        m.joint_stiffness.is_set()
            ? p.width * required(m, m.joint_stiffness, "joint_stiffness", positive)
            : required(m, m.young_modulus, "young_modulus (or joint_stiffness, or bare)", positive);
    set_lame(p, young, optional(m.poisson_ratio, "poisson_ratio", poisson_range, 0));
  }

  void read_loads(const Material& m, CellProperties<dim>& p) const {
    p.elevation = model_.elevation(site_);
    if (!model_.has_mechanics())
      return;
    p.biot = optional(m.biot_coefficient, "biot_coefficient", unit_interval, 1);
    if (!m.reference_is_initial_head.value_or(false))
      p.reference_head = p.elevation + optional(m.reference_pressure_head, "", any_value, 0);
    p.initial_stress = m.initial_stress.is_set() ? m.initial_stress.tensor(site_) : SymTensor<3>();
    p.body_force =
        m.body_force.is_set() ? site_.frame.to_mesh<dim>(m.body_force.vector(site_)) : Vec<dim>();
  }

  void read_loads(const FractureMaterial& m, FractureProperties<dim>& p) const {
    read_loads(static_cast<const Material&>(m), p);
    if (!model_.has_mechanics())
      return;
    if (p.is_bare && p.initial_stress.norm() + p.body_force.norm() > 0)
      refuse(m, "is bare, so it has no layer to carry an initial_stress or a body_force",
             "Remove them; the rock's stress presses on its walls.");
    if ((m.friction.is_set() || m.closure.is_set()) && !m.contact.value_or(true))
      refuse(m, "has friction or a closure law, but 'contact: false'", "Remove one of them.");
    p.joint = read_joint(m);
  }

  void read_flow(const RockMaterial& m, RockProperties<dim>& p) const {
    read_storage(m, p);
    const Field& given = m.permeability.is_set() ? m.permeability : m.conductivity;
    require(m, given, "conductivity (or permeability)");
    auto& k = p.conductivity = site_.frame.to_mesh<dim>(given.tensor(site_));
    if (!(k[0][0] > 0 && k[0][0] * k[1][1] > k[0][1] * k[0][1] && dealii::determinant(k) > 0))
      given.fail(site_, "is not positive",
                 "A conductivity must be positive, and a tensor positive definite.");
    if (m.permeability.is_set())
      k *= mobility();
  }

  void read_flow(const FractureMaterial& m, FractureProperties<dim>& p) const {
    read_storage(m, p);
    p.conductivity = m.permeability.is_set()
                         ? mobility() * optional(m.permeability, "permeability", positive, 0)
                         : optional(m.conductivity, "conductivity", positive, 0);
    p.cubic_factor = mobility() / 12 * optional(m.roughness, "roughness", positive_fraction, 1);
    p.normal_conductivity = optional(m.normal_conductivity, "normal_conductivity", positive, 0);
  }

private:
  double mobility() const { return model_.specific_weight() / model_.fluid.viscosity; }

  JointValues read_joint(const FractureMaterial& m) const {
    const Friction& f = m.friction;
    JointValues joint;
    joint.friction = optional(f.coefficient, "coefficient", non_negative, 0);
    joint.cohesion = optional(f.cohesion, "cohesion", non_negative, 0);
    const double angle = optional(f.dilation_angle, "dilation_angle", non_negative, 0);
    const double friction_angle = f.strength_law ? 89 : std::atan(joint.friction) * 180 / pi;
    if (!f.dilation_law && angle > friction_angle * (1 + 1e-6))
      f.dilation_angle.fail(
          site_,
          concat("is ", angle, " degrees, above the friction angle of ", friction_angle, ","),
          "Slip would then create energy.");
    joint.dilatancy = std::tan(angle * pi / 180);
    if (m.closure.is_set() && !m.closure.law) {
      joint.initial_stiffness =
          required(m, m.closure.initial_stiffness, "closure.initial_stiffness", positive);
      joint.max_closure = required(m, m.closure.max_closure, "closure.max_closure", positive);
    }
    return joint;
  }

  static void set_lame(CellProperties<dim>& p, double young, double poisson) {
    p.mu = young / (2 * (1 + poisson));
    p.lambda = 2 * p.mu * poisson / (1 - 2 * poisson);
  }

  void read_storage(const Material& m, CellProperties<dim>& p) const {
    p.storativity = optional(m.storativity, "storativity", non_negative, 0);
    p.source = optional(m.source, "source", any_value, 0);
  }

  [[noreturn]] void refuse(const Material& m, const std::string& complaint,
                           const char* remedy) const {
    throw InputError(concat(m.origin, m.origin.empty() ? "" : ": ", "region ",
                            regions_.names_of(label_), " ", complaint, " at ", to_text(site_.x),
                            ". ", remedy));
  }

  void require(const Material& m, const Field& field, const char* key) const {
    if (!field.is_set())
      refuse(m, concat("has no ", key), "Add it to an entry that covers the region.");
  }

  double required(const Material& m, const Field& field, const char* key, Range range) const {
    require(m, field, key);
    return optional(field, key, range, 0);
  }

  double optional(const Field& field, const char* key, Range range, double otherwise) const {
    if (!field.is_set())
      return otherwise;
    const double value = field.scalar(site_);
    if (!range.holds(value))
      field.fail(site_, concat("is ", value, " in region ", regions_.names_of(label_)),
                 concat(key, " must be ", range.wording, "."));
    return value;
  }

  const Model& model_;
  const RegionTable& regions_;
  Index label_;
  const Site& site_;
};

} // namespace fissura::detail
