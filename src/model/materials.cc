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
  if (later.reference_pressure_head.is_set())
    material.reference_is_initial_head = false;
  for (const auto member :
       {&Material::young_modulus, &Material::poisson_ratio, &Material::biot_coefficient,
        &Material::storativity, &Material::conductivity, &Material::permeability,
        &Material::initial_stress, &Material::body_force, &Material::source,
        &Material::reference_pressure_head})
    take(material.*member, later.*member);
  take(material.reference_is_initial_head, later.reference_is_initial_head);
  material.origin = later.origin;
}

} // namespace

void override_with(RockMaterial& material, const RockMaterial& later) {
  if (sets_one(later, {later.conductivity.is_set(), later.permeability.is_set()},
               "conductivity and permeability"))
    material.conductivity = material.permeability = Field();
  override_common(material, later);
}

void override_with(FractureMaterial& material, const FractureMaterial& later) {
  if (sets_one(later,
               {later.conductivity.is_set(), later.permeability.is_set(), later.roughness.is_set(),
                later.conductivity_law != nullptr},
               "conductivity, permeability and roughness")) {
    material.conductivity = material.permeability = material.roughness = Field();
    material.conductivity_law = later.conductivity_law;
  }
  if (sets_one(later, {later.young_modulus.is_set(), later.joint_stiffness.is_set()},
               "young_modulus and joint_stiffness"))
    material.young_modulus = material.joint_stiffness = Field();
  override_common(material, later);
  for (const auto member : {&FractureMaterial::width, &FractureMaterial::min_aperture,
                            &FractureMaterial::joint_stiffness, &FractureMaterial::roughness,
                            &FractureMaterial::normal_conductivity})
    take(material.*member, later.*member);
  take(material.flow_width, later.flow_width);
  take(material.contact, later.contact);
}

} // namespace fissura
