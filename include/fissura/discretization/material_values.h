#pragma once

#include <fissura/base/errors.h>
#include <fissura/base/step_means.h>
#include <fissura/discretization/cell_properties.h>
#include <fissura/model/function_laws.h>
#include <fissura/model/model.h>
#include <fissura/model/transverse_isotropy.h>

namespace fissura::detail {

/// Evaluates and checks the fields of one material at one cell.
template <int dim>
class MaterialValues {
public:
  /// Sources are the `means` over a step, if there are any.
  MaterialValues(const Model& model, const RegionTable& regions, Index label, const Site& site,
                 StepMeans* means = nullptr)
      : model_(model), regions_(regions), label_(label), site_(site), means_(means) {}

  void read_stiffness(const RockMaterial& m, RockProperties<dim>& p) const {
    if (!model_.has_mechanics())
      return;
    if (m.elastic_law.is_set())
      return set_stiffness(m, *make(m, m.elastic_law), p);
    const double young = required(m, m.young_modulus, "young_modulus", ranges::positive);
    const double ratio = required(m, m.poisson_ratio, "poisson_ratio", ranges::poisson_ratio);
    if (m.anisotropy.is_set())
      return set_stiffness(m, read_anisotropy(m, young, ratio), p);
    set_stiffness(m, Hooke(young, ratio), p);
  }

  void read_stiffness(const FractureMaterial& m, FractureProperties<dim>& p) const {
    p.width = required(m, m.width, "width", ranges::positive);
    p.is_bare = m.is_bare();
    p.min_aperture = optional(m.min_aperture, "min_aperture", ranges::non_negative,
                              (p.is_bare && !m.has_closure() ? 1 : 1e-3) * p.width);
    if (p.min_aperture > p.width * (1 + 1e-12))
      m.min_aperture.fail(site_, concat("is ", p.min_aperture, ", above the width ", p.width, ","),
                          "min_aperture must not exceed the width.");
    p.min_aperture = std::min(p.min_aperture, p.width);
    p.lambda = p.mu = 0;
    p.anisotropy.reset();
    if ((p.is_intact = m.intact.is_set()))
      read_intact(m, p);
    if (!model_.has_mechanics() || p.is_bare)
      return;
    if (m.elastic_law.is_set())
      return set_stiffness(m, *make(m, m.elastic_law), p);
    const double young =
        m.joint_stiffness.is_set()
            ? p.width * required(m, m.joint_stiffness, "joint_stiffness", ranges::positive)
            : required(m, m.young_modulus, "young_modulus (or joint_stiffness, or bare)",
                       ranges::positive);
    set_stiffness(
        m, Hooke(young, optional(m.poisson_ratio, "poisson_ratio", ranges::poisson_ratio, 0)), p);
  }

  void read_loads(const RockMaterial& m, RockProperties<dim>& p) const {
    read_common_loads(m, p);
    p.strength = model_.has_mechanics() ? read_strength(m, p) : nullptr;
    if (!model_.has_mechanics() || !m.density.is_set())
      return;
    constexpr Range of_rock{[](double v) { return v >= 100; }, "at least 100 kg/m3"};
    const Vec<dim> weight = -optional(m.density, "density", of_rock, 0) *
                            model_.gravity.acceleration *
                            site_.frame.to_mesh<dim>(model_.up(site_.frame));
    if (p.body_force * weight > 0.5 * weight.norm_square())
      refuse(m, "has its weight twice, from density and from body_force", "Remove one of them.");
    p.body_force += weight;
  }

  void read_loads(const FractureMaterial& m, FractureProperties<dim>& p) const {
    read_common_loads(m, p);
    if (!model_.has_mechanics())
      return;
    if (p.is_bare && p.initial_stress.norm() + p.body_force.norm() > 0)
      refuse(m, "is bare, so it has no layer to carry an initial_stress or a body_force",
             "Remove them; the rock's stress presses on its walls.");
    if ((m.has_friction() || m.has_closure()) && !m.contact.value_or(true))
      refuse(m, "has friction or a closure law, but 'contact: false'", "Remove one of them.");
    p.friction_law = read_friction(m);
    p.joint_law = read_closure(m);
  }

  void read_flow(const RockMaterial& m, RockProperties<dim>& p) const {
    read_storage(m, p);
    p.permeability_law = make(m, m.permeability_law);
    p.conductivity = p.permeability_law || m.conducts_by_rock_state()
                         ? dealii::unit_symmetric_tensor<dim>()
                         : read_conductivity(m);
  }

  SymTensor<dim> read_conductivity(const RockMaterial& m) const {
    const Field& given = m.permeability.is_set() ? m.permeability : m.conductivity;
    require(m, given, "conductivity (or permeability)");
    const auto k = site_.frame.to_mesh<dim>(given.tensor(site_));
    if (!(k[0][0] > 0 && k[0][0] * k[1][1] > k[0][1] * k[0][1] && dealii::determinant(k) > 0))
      given.fail(site_,
                 site_.rock == nullptr ? "is not positive"
                                       : concat("is not positive under a mean stress of ",
                                                site_.rock->mean_stress, " Pa"),
                 "A conductivity must be positive, and a tensor positive definite.");
    return m.permeability.is_set() ? model_.mobility() * k : k;
  }

  void read_flow(const FractureMaterial& m, FractureProperties<dim>& p) const {
    read_storage(m, p);
    p.conductivity =
        m.permeability.is_set()
            ? model_.mobility() * optional(m.permeability, "permeability", ranges::positive, 0)
            : optional(m.conductivity, "conductivity", ranges::positive, 0);
    if (m.conductivity_law)
      p.permeability_law =
          std::make_unique<ConductivityByFunction>(m.conductivity_law, model_.mobility());
    else if (m.permeability_law.is_set() || p.conductivity > 0)
      p.permeability_law = make(m, m.permeability_law);
    else
      p.permeability_law = std::make_unique<CubicLaw>(optional(
          m.roughness, "roughness", ranges::positive_fraction, network_roughness(p.width)));
    p.normal_conductivity =
        optional(m.normal_conductivity, "normal_conductivity", ranges::positive, 0);
  }

  /// For a model with a water table, after the loads.
  void read_air_entry(const Material& m, CellProperties<dim>& p) const {
    p.lowest_head = p.elevation - optional(m.air_entry, "air_entry", ranges::non_negative, 0) /
                                      model_.specific_weight();
    p.specific_yield = optional(m.specific_yield, "specific_yield", ranges::unit_interval, 0);
  }

  double read_key(const Material& m, const KeyValues& given, const Key& key) const {
    static const Field unset;
    const auto found = given.find(key.name);
    const Field& field = found != given.end() ? found->second : unset;
    if (key.is_rate && means_ != nullptr && field.depends_on_time())
      return means_->of(field, site_);
    return key.fallback ? optional(field, key.name.c_str(), key.range, *key.fallback)
                        : required(m, field, key.name.c_str(), key.range);
  }

private:
  /// All but the initial stress; see InitialStress.
  void read_common_loads(const Material& m, CellProperties<dim>& p) const {
    p.elevation = model_.elevation(site_);
    if (!model_.has_mechanics())
      return;
    p.biot = optional(m.biot_coefficient, "biot_coefficient", ranges::unit_interval, 1);
    p.body_force =
        m.body_force.is_set() ? site_.frame.to_mesh<dim>(m.body_force.vector(site_)) : Vec<dim>();
  }

  /// Null if none is chosen.
  template <class Kind>
  std::unique_ptr<Kind> make(const Material& m, const LawChoice<Kind>& choice) const {
    if (!choice.is_set())
      return nullptr;
    std::unique_ptr<Kind> made = choice.create();
    LawKeys keys;
    made->declare(keys);
    for (const auto& given : choice.values)
      if (std::none_of(keys.entries.begin(), keys.entries.end(),
                       [&](const auto& entry) { return entry.second.name == given.first; }))
        refuse(m, "has a law without the key '" + given.first + "'", "Check its spelling.");
    for (const auto& [value, key] : keys.entries)
      *value = read_key(m, choice.values, key);
    return made;
  }

  void set_stiffness(const Material& m, const ElasticLaw& law, CellProperties<dim>& p) const {
    const Stiffness stiffness = law.stiffness(site_);
    p.lambda = stiffness.lambda;
    p.mu = stiffness.mu;
    if (!(p.mu > 0 && 3 * p.lambda + 2 * p.mu > 0 && std::isfinite(p.lambda + p.mu)))
      refuse(m, "has an elastic law with a bulk or shear modulus that is not positive and finite",
             "Check the law and its values.");
    p.anisotropy.reset();
    if (!stiffness.tensor)
      return;
    p.anisotropy = std::make_unique<Anisotropy<dim>>();
    p.anisotropy->in_world = *stiffness.tensor;
    const auto& axes = site_.frame.axes;
    for (int a = 0; a < dim * dim; ++a)
      for (int b = 0; b < dim * dim; ++b)
        p.anisotropy->in_mesh[a / dim][a % dim][b / dim][b % dim] =
            (*stiffness.tensor)[axes[a / dim]][axes[a % dim]][axes[b / dim]][axes[b % dim]];
  }

  TransverseIsotropy read_anisotropy(const RockMaterial& m, double young, double ratio) const {
    const AxialElasticity& given = m.anisotropy;
    require(m, given.axis, "anisotropy.axis");
    Site in_space = site_; // the axis may point out of the plane of a 2D mesh
    in_space.frame.is_plane = site_.frame.is_plane && given.axis.components().size() != 3;
    TransverseIsotropy law;
    law.axis = given.axis.vector(in_space);
    law.young_modulus = young;
    law.poisson_ratio = ratio;
    law.axial_young_modulus =
        optional(given.young_modulus, "young_modulus", ranges::positive, young);
    law.axial_poisson_ratio = optional(given.poisson_ratio, "", ranges::any, ratio);
    law.axial_shear_modulus =
        optional(given.shear_modulus, "shear_modulus", ranges::positive,
                 1 / (1 / young + (1 + 2 * law.axial_poisson_ratio) / law.axial_young_modulus));
    if (!(law.axis.norm() > 0))
      given.axis.fail(site_, "has no direction", "Give the normal of the bedding.");
    if (!(law.margin() > 0 && law.axial_shear_modulus > 0))
      refuse(m, "has an anisotropy that is not stable",
             "With E' and v' along the axis, 2 v'^2 E / E' must be below 1 - v.");
    return law;
  }

  std::unique_ptr<RockStrength> read_strength(const RockMaterial& m,
                                              const CellProperties<dim>& p) const {
    if (!m.mohr_coulomb && !m.hoek_brown)
      return nullptr;
    if (p.anisotropy)
      refuse(m, "has both a strength and an anisotropic stiffness",
             "Plastic rock is isotropic. Give its planes of weakness as fractures.");
    return std::make_unique<RockStrength>(m.mohr_coulomb ? read_strength(m, *m.mohr_coulomb)
                                                         : read_strength(m, *m.hoek_brown));
  }

  RockStrength read_strength(const Material& m, const MohrCoulomb& given) const {
    const double cohesion = required(m, given.cohesion, "cohesion", ranges::non_negative);
    const double angle = required(m, given.friction_angle, "friction_angle", ranges::acute_angle);
    if (cohesion == 0 && angle == 0)
      refuse(m, "has neither cohesion nor friction", "Give it one of them.");
    RockStrength strength = read_flow_rule(given, angle);
    strength.peak = {cohesion, std::tan(angle * pi / 180)};
    strength.residual = {
        at_most(given.residual.cohesion, "cohesion", ranges::non_negative, cohesion),
        std::tan(
            pi / 180 *
            optional(given.residual.friction_angle, "friction_angle", ranges::acute_angle, angle))};
    return strength;
  }

  /// By the index, as Hoek, Carranza-Torres and Corkum (2002) have it.
  RockStrength read_strength(const Material& m, const HoekBrown& given) const {
    RockStrength strength = read_flow_rule(given, 90);
    strength.intact_strength = required(m, given.strength, "hoek_brown.strength", ranges::positive);
    if (given.mi.is_set() || given.gsi.is_set() || given.disturbance.is_set()) {
      constexpr Range of_index{[](double v) { return v >= 0 && v <= 100; }, "from 0 to 100"};
      const double index = required(m, given.gsi, "hoek_brown.gsi", of_index);
      const double d = optional(given.disturbance, "disturbance", ranges::unit_interval, 0);
      strength.peak = {required(m, given.mi, "hoek_brown.mi", ranges::positive) *
                           std::exp((index - 100) / (28 - 14 * d)),
                       std::exp((index - 100) / (9 - 3 * d))};
      strength.exponent = 0.5 + (std::exp(-index / 15) - std::exp(-20.0 / 3)) / 6;
    } else {
      strength.peak = {required(m, given.m, "hoek_brown.m (or mi and gsi)", ranges::positive),
                       required(m, given.s, "hoek_brown.s", ranges::unit_interval)};
      strength.exponent = optional(given.a, "a", ranges::positive_fraction, 0.5);
    }
    strength.residual = {at_most(given.residual.m, "m", ranges::positive, strength.peak[0]),
                         at_most(given.residual.s, "s", ranges::non_negative, strength.peak[1])};
    return strength;
  }

  template <class Given>
  RockStrength read_flow_rule(const Given& given, double friction_angle) const {
    const double angle = optional(given.dilation_angle, "dilation_angle", ranges::acute_angle, 0);
    if (angle > friction_angle * (1 + 1e-6))
      given.dilation_angle.fail(
          site_,
          concat("is ", angle, " degrees, above the friction angle of ", friction_angle, ","),
          "Yielding would then create energy.");
    RockStrength strength;
    strength.dilatancy = std::tan(angle * pi / 180);
    strength.tensile_strength =
        optional(given.tensile_strength, "tensile_strength", ranges::non_negative, HUGE_VAL);
    strength.residual_strain = optional(given.residual.strain, "strain", ranges::non_negative, 0);
    return strength;
  }

  double at_most(const Field& residual, const char* key, Range range, double peak) const {
    const double value = optional(residual, key, range, peak);
    if (value > peak)
      residual.fail(site_, concat("is ", value, ", above the peak's ", peak, ","),
                    "A residual strength cannot exceed the peak.");
    return value;
  }

  void read_intact(const FractureMaterial& m, FractureProperties<dim>& p) const {
    p.toughness = required(m, m.intact.toughness, "intact.toughness", ranges::non_negative);
    p.tensile_strength =
        required(m, m.intact.tensile_strength, "intact.tensile_strength", ranges::non_negative);
    if (p.toughness > 0 && p.tensile_strength == 0)
      refuse(m, "has a toughness, but a tensile_strength of 0",
             "Without a strength it could take up no energy.");
    if (p.toughness > 0 && p.toughness < 100)
      refuse(m, concat("has a toughness of only ", p.toughness, " Pa m^0.5"),
             "Rock has about 1e6, which is 1 MPa m^0.5. For none, give 0.");
    if (!p.is_bare || !m.contact.value_or(true) || m.flow_width == FlowWidth::initial ||
        (p.min_aperture < p.width && !m.has_closure()))
      refuse(m, "is intact, so its walls are bare and touch from the start",
             "Remove its modulus, 'min_aperture', 'contact' or 'flow_width'.");
  }

  std::unique_ptr<InterfaceLaw> read_friction(const FractureMaterial& m) const {
    if (m.friction_law.is_set())
      return make(m, m.friction_law);
    const Friction& f = m.friction;
    const double coefficient = optional(f.coefficient, "coefficient", ranges::non_negative, 0);
    const double cohesion = optional(f.cohesion, "cohesion", ranges::non_negative, 0);
    const double angle = optional(f.dilation_angle, "dilation_angle", ranges::non_negative, 0);
    const double friction_angle = f.strength_law ? 89 : std::atan(coefficient) * 180 / pi;
    if (!f.dilation_law && angle > friction_angle * (1 + 1e-6))
      f.dilation_angle.fail(
          site_,
          concat("is ", angle, " degrees, above the friction angle of ", friction_angle, ","),
          "Slip would then create energy.");
    const Coulomb coulomb(coefficient, cohesion, std::tan(angle * pi / 180));
    if (f.strength_law || f.dilation_law)
      return std::make_unique<FrictionByFunctions>(f, coulomb);
    return std::make_unique<Coulomb>(coulomb);
  }

  std::unique_ptr<JointLaw> read_closure(const FractureMaterial& m) const {
    if (!m.closure.is_set())
      return make(m, m.joint_law);
    if (m.closure.law)
      return std::make_unique<ClosureByFunction>(m.closure);
    const double stiffness =
        required(m, m.closure.initial_stiffness, "closure.initial_stiffness", ranges::positive);
    return std::make_unique<BartonBandis>(
        stiffness, required(m, m.closure.max_closure, "closure.max_closure", ranges::positive));
  }

  /// See FractureShape::roughness. A file's transmissivity holds at the unloaded width.
  double network_roughness(double width) const {
    for (const auto& column : site_.values->columns)
      if (const double* value = column.at(site_.row); value != nullptr) {
        if (column.name == "network_roughness")
          return *value;
        if (column.name == "network_transmissivity")
          return 12 * *value / (model_.mobility() * std::pow(width, 3));
      }
    return 1;
  }

  void read_storage(const Material& m, CellProperties<dim>& p) const {
    p.storativity = optional(m.storativity, "storativity", ranges::non_negative, 0);
    p.source = m.source.is_set() ? means_->of(m.source, site_) : 0;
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
  StepMeans* means_;
};

} // namespace fissura::detail
