#include <fissura/model/materials.h>

#include <fissura/base/errors.h>

namespace fissura {
namespace {

void take(Field& field, const Field& later) {
  if (later.is_set())
    field = later;
}

template <class T>
void take(std::optional<T>& value, const std::optional<T>& later) {
  if (later)
    value = later;
}

/// Whether an entry sets one of some alternatives. It may not set several.
bool sets_one(const Material& entry, std::initializer_list<bool> is_set, const char* names) {
  const auto n_set = std::count(is_set.begin(), is_set.end(), true);
  if (n_set > 1)
    throw InputError(concat(entry.origin.empty() ? "A material" : entry.origin,
                            ": give only one of ", names, "."));
  return n_set == 1;
}

void override_common(Material& material, const Material& later) {
  sets_one(later, {later.poisson_ratio.is_set(), later.elastic_law.is_set()},
           "poisson_ratio and elastic_law");
  if (later.reference_pressure_head.is_set())
    material.reference_is_initial_head = false;
  for (const auto member :
       {&Material::young_modulus, &Material::poisson_ratio, &Material::biot_coefficient,
        &Material::storativity, &Material::conductivity, &Material::permeability,
        &Material::initial_stress, &Material::body_force, &Material::source,
        &Material::reference_pressure_head, &Material::specific_yield, &Material::air_entry})
    take(material.*member, later.*member);
  take(material.reference_is_initial_head, later.reference_is_initial_head);
  for (const auto& [name, field] : later.values)
    take(material.values[name], field);
  material.origin = later.origin;
}

template <class Strength>
void take_strength(std::optional<Strength>& strength, const std::optional<Strength>& later) {
  if (strength && later)
    Strength::for_each_field([](Field& field, const Field& given) { take(field, given); },
                             *strength, *later);
  else
    strength = later;
}

void override_strength(RockMaterial& material, const RockMaterial& later) {
  if (!sets_one(later, {later.mohr_coulomb.has_value(), later.hoek_brown.has_value()},
                "mohr_coulomb and hoek_brown"))
    return;
  if (const auto& given = later.hoek_brown) {
    const bool is_by_index =
        given->mi.is_set() || given->gsi.is_set() || given->disturbance.is_set();
    const bool is_direct = given->m.is_set() || given->s.is_set() || given->a.is_set();
    sets_one(later, {is_direct, is_by_index}, "m, s, a and mi, gsi, disturbance");
    if (auto& old = material.hoek_brown; old && is_by_index)
      old->m = old->s = old->a = Field();
    else if (old && is_direct)
      old->mi = old->gsi = old->disturbance = Field();
  }
  take_strength(material.mohr_coulomb, later.mohr_coulomb);
  take_strength(material.hoek_brown, later.hoek_brown);
}

void override_joint_laws(FractureMaterial& material, const FractureMaterial& later) {
  if (sets_one(later, {later.friction.is_set(), later.friction_law.is_set()},
               "friction and friction_law"))
    material.friction_law = later.friction_law;
  if (later.friction_law.is_set())
    material.friction = {};
  if (sets_one(later, {later.closure.is_set(), later.joint_law.is_set()}, "closure and joint_law"))
    material.joint_law = later.joint_law;
  if (later.joint_law.is_set())
    material.closure = {};

  Friction& friction = material.friction;
  const Friction& given = later.friction;
  if (sets_one(
          later,
          {given.coefficient.is_set() || given.cohesion.is_set(), given.strength_law != nullptr},
          "friction's coefficient and its strength law"))
    friction.strength_law = given.strength_law;
  if (sets_one(later, {given.dilation_angle.is_set(), given.dilation_law != nullptr},
               "the dilation angle and a dilation law"))
    friction.dilation_law = given.dilation_law;
  for (const auto member : {&Friction::coefficient, &Friction::cohesion, &Friction::dilation_angle})
    take(friction.*member, given.*member);

  const Closure& closure = later.closure;
  if (sets_one(later,
               {closure.initial_stiffness.is_set() || closure.max_closure.is_set(),
                closure.law != nullptr},
               "the closure's parameters and a closure law"))
    material.closure.law = closure.law;
  take(material.closure.initial_stiffness, closure.initial_stiffness);
  take(material.closure.max_closure, closure.max_closure);
  take(material.intact.toughness, later.intact.toughness);
  take(material.intact.tensile_strength, later.intact.tensile_strength);
}

} // namespace

void detail::override_with(RockMaterial& material, const RockMaterial& later) {
  if (sets_one(later,
               {later.conductivity.is_set(), later.permeability.is_set(),
                later.permeability_law.is_set()},
               "conductivity, permeability and permeability_law")) {
    material.conductivity = material.permeability = Field();
    material.permeability_law = later.permeability_law;
  }
  if (sets_one(later, {later.young_modulus.is_set(), later.elastic_law.is_set()},
               "young_modulus and elastic_law")) {
    material.young_modulus = Field();
    material.elastic_law = later.elastic_law;
  }
  sets_one(later, {later.anisotropy.is_set(), later.elastic_law.is_set()},
           "anisotropy and elastic_law");
  for (const auto member : {&AxialElasticity::axis, &AxialElasticity::young_modulus,
                            &AxialElasticity::poisson_ratio, &AxialElasticity::shear_modulus})
    take(material.anisotropy.*member, later.anisotropy.*member);
  take(material.density, later.density);
  override_strength(material, later);
  override_common(material, later);
}

RockMaterial detail::backfill_of(RockMaterial rock, const RockMaterial* placed) {
  rock.initial_stress = 0.0;
  rock.reference_pressure_head = {};
  if (placed != nullptr) {
    rock.mohr_coulomb.reset();
    rock.hoek_brown.reset();
    rock.anisotropy = {};
    override_with(rock, *placed);
  }
  rock.reference_is_initial_head = false;
  return rock;
}

FractureMaterial detail::layer_of(const RockMaterial& fill, const FractureMaterial& fracture) {
  FractureMaterial layer;
  static_cast<Material&>(layer) = fill;
  layer.width = fracture.width;
  layer.flow_width = FlowWidth::initial;
  layer.contact = false;
  // The rock's may be a tensor, or follow the stress.
  for (Field* field : {&layer.conductivity, &layer.permeability})
    if (field->is_set())
      *field = Field::of_site(
          [given = *field](Site site) {
            const RockState unloaded;
            site.rock = &unloaded;
            const int axis = site.frame.axes[0];
            return Field::Components{1, {given.tensor(site)[axis][axis]}};
          },
          field->depends_on_time());
  return layer;
}

void detail::override_with(FractureMaterial& material, const FractureMaterial& later) {
  if (sets_one(later,
               {later.conductivity.is_set(), later.permeability.is_set(), later.roughness.is_set(),
                later.conductivity_law != nullptr, later.permeability_law.is_set()},
               "conductivity, permeability, roughness and permeability_law")) {
    material.conductivity = material.permeability = material.roughness = Field();
    material.conductivity_law = later.conductivity_law;
    material.permeability_law = later.permeability_law;
  }
  if (sets_one(later,
               {later.young_modulus.is_set(), later.joint_stiffness.is_set(),
                later.bare.value_or(false), later.elastic_law.is_set()},
               "young_modulus, joint_stiffness, bare and elastic_law")) {
    material.elastic_law = later.elastic_law;
    material.young_modulus = material.joint_stiffness = Field();
    material.bare.reset();
  }
  take(material.bare, later.bare);
  override_joint_laws(material, later);
  override_common(material, later);
  for (const auto member : {&FractureMaterial::width, &FractureMaterial::min_aperture,
                            &FractureMaterial::joint_stiffness, &FractureMaterial::roughness,
                            &FractureMaterial::normal_conductivity})
    take(material.*member, later.*member);
  take(material.flow_width, later.flow_width);
  take(material.contact, later.contact);
  take(material.blocks_crossings, later.blocks_crossings);
}

} // namespace fissura
