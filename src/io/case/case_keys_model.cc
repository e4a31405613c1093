#include "case_keys.h"
#include "law_syntax.h"
#include "model_syntax.h"

#include <fissura/model/transport_keys.h>

namespace fissura::detail {
namespace {

/// A program's own key of a name goes before Fissura's.
bool is_registered(const std::string& name) {
  const std::vector<Key>& registered = registered_material_keys();
  return std::any_of(registered.begin(), registered.end(),
                     [&](const Key& key) { return key.name == name; });
}

template <class T>
Section<T>& add_material_keys(Section<T>& section) {
  section.key("biot_coefficient", &T::biot_coefficient, field(), "1", "α, from 0 to 1.")
      .key("storativity", &T::storativity, field("1/m"), "0", "S, at constant strain.")
      .key("permeability", &T::permeability, field("m2"), "", "In place of `conductivity`.")
      .key("initial_stress", &T::initial_stress, field("Pa"), "0",
           "σ0, tension positive: one value, the diagonal, or all rows.")
      .key("body_force", &T::body_force, field("N/m3"), "0",
           "A vector, besides the weight from `density`.")
      .key("source", &T::source, field("1/s"), "0", "Fluid volume per volume and time.")
      .key("reference_pressure_head",
           field_or_word<T>(&T::reference_pressure_head, "m", "initial",
                            [](T& material) { material.reference_is_initial_head = true; }),
           "0",
           "The head that causes no stress. With 0, σ0 is an effective stress; with `initial`, the "
           "total stress.")
      .key("specific_yield", &T::specific_yield, field(), "0",
           "The water that a falling table frees, per volume.")
      .key("air_entry", &T::air_entry, field("Pa"), "0",
           "The suction that it holds above a water table.")
      .key("elastic_law", &T::elastic_law, law_syntax<ElasticLaw>(), "",
           "In place of the modulus and `poisson_ratio`.")
      .key("permeability_law", &T::permeability_law, law_syntax<PermeabilityLaw>(), "",
           "In place of `conductivity`.");
  for (const Key& key : transport_keys::all)
    if (!is_registered(key.name))
      add_declared_key<T>(section, &T::values, key,
                          std::is_same_v<T, FractureMaterial> ? "the fluid's" : "");
  for (const Key& key : registered_material_keys())
    add_declared_key<T>(section, &T::values, key, "");
  return section;
}

Syntax<AxialElasticity> anisotropy_syntax() {
  using T = AxialElasticity;
  return Section<T>()
      .key("axis", &T::axis, field(), "", "The normal of the bedding; always needed.")
      .key("young_modulus", &T::young_modulus, field("Pa"), "as in the plane",
           "E′, along the axis.")
      .key("poisson_ratio", &T::poisson_ratio, field(), "as in the plane",
           "ν′: the contraction in the plane per strain along the axis.")
      .key("shear_modulus", &T::shear_modulus, field("Pa"), "1 / (1/E + (1 + 2ν′)/E′)",
           "G′, in planes that hold the axis.")
      .syntax();
}

Syntax<RockMaterial> rock_syntax() {
  using T = RockMaterial;
  auto section = selection_section<T>("Names, numbers or patterns such as `granite_*`.",
                                      "A condition on x, y and z at the centres of cells.");
  section.key("young_modulus", &T::young_modulus, field("Pa"), "", "E; the mechanics needs it.")
      .key("poisson_ratio", &T::poisson_ratio, field(), "", "ν, below 0.5; the mechanics needs it.")
      .key("conductivity", &T::conductivity, field("m/s"), "",
           "K: one value, the diagonal, or all rows; the flow needs it. A formula may use "
           "`mean_stress`, `von_mises_stress` and `volume_strain`.")
      .key("anisotropy", &T::anisotropy, anisotropy_syntax(), "none",
           "Transverse isotropy. `young_modulus` and `poisson_ratio` then hold within the plane.")
      .key("excavated", &T::excavated, condition(), "",
           "A condition on x, y, z and t. Once it holds, cells and their fractures carry no "
           "stress, and drain at zero pressure.")
      .key("placed", &T::placed, condition(), "",
           "A condition on x, y, z and t. Where it holds in excavated cells, this entry's material "
           "fills them, free of stress.")
      .key("mohr_coulomb", &T::mohr_coulomb, mohr_coulomb_syntax(), "elastic", "Plastic rock.")
      .key("hoek_brown", &T::hoek_brown, hoek_brown_syntax(), "elastic",
           "In place of `mohr_coulomb`.")
      .key("name", &T::name, text(), "its regions, or `excavation`",
           "That of its excavation, in `balance.csv` and for `boundaries` and `supports`.");
  if (!is_registered("density"))
    section.key("density", &T::density, field("kg/m3"), "",
                "Of the saturated rock. With `gravity.up` it gives the weight.");
  return add_material_keys(section).syntax();
}

Syntax<Friction> friction_syntax() {
  return Section<Friction>()
      .key("coefficient", &Friction::coefficient, field(), "0", "Strength per contact pressure.")
      .key("cohesion", &Friction::cohesion, field("Pa"), "0",
           "Strength of walls that touch without pressure.")
      .key("dilation_angle", &Friction::dilation_angle, field("deg"), "0",
           "Slip s lifts the walls apart by s tan(angle). At most the friction angle.")
      .syntax();
}

Syntax<Closure> closure_syntax() {
  return Section<Closure>()
      .key("initial_stiffness", &Closure::initial_stiffness, field("Pa/m"), "",
           "The normal stiffness without pressure.")
      .key("max_closure", &Closure::max_closure, field("m"), "",
           "The closure from no pressure to an infinite one.")
      .syntax();
}

Syntax<Intact> intact_syntax() {
  return Section<Intact>()
      .key("toughness", &Intact::toughness, field("Pa m^0.5"), "", "K_Ic; always needed.")
      .key("tensile_strength", &Intact::tensile_strength, field("Pa"), "",
           "At which it first breaks; always needed.")
      .syntax();
}

Syntax<FractureMaterial> fracture_syntax() {
  using T = FractureMaterial;
  auto section = selection_section<T>(
      "Regions of faces, which become fractures. Without it: all fractures of other entries.",
      "A condition on x, y and z at the centres of cells.");
  section.key("width", &T::width, field("m"), "", "The initial width δ; always needed.")
      .key(
          "min_aperture", &T::min_aperture, field("m"), "width / 1000",
          "δ_min, at which the walls touch. A bare fracture without `closure` defaults to `width`.")
      .key("contact", &T::contact, flag(), "true", "Without contact the walls may overlap.")
      .key("young_modulus", &T::young_modulus, field("Pa"), "",
           "E of the layer; the mechanics needs it, `joint_stiffness`, `bare` or `closure`.")
      .key("joint_stiffness", &T::joint_stiffness, field("Pa/m"), "", "κ, which means E = κδ.")
      .key("bare", &T::bare, flag(), "false",
           "No layer: only walls, closed at the start under the rock's stress.")
      .key("intact", &T::intact, intact_syntax(), "",
           "It is rock until it breaks, and then a bare fracture with the entry's other keys.")
      .key("friction", &T::friction, friction_syntax(), "none",
           "Coulomb friction between the walls.")
      .key("closure", &T::closure, closure_syntax(), "none",
           "Barton and Bandis's law, counted from `width` at t = 0. Without a modulus it implies "
           "`bare`.")
      .key("friction_law", &T::friction_law, law_syntax<InterfaceLaw>(), "",
           "In place of `friction`.")
      .key("joint_law", &T::joint_law, law_syntax<JointLaw>(), "", "In place of `closure`.")
      .key("poisson_ratio", &T::poisson_ratio, field(), "0", "ν of the layer.")
      .key("roughness", &T::roughness, field(), "1, or the network's",
           "η of the cubic law, above 0 and at most 1.")
      .key("conductivity", &T::conductivity, field("m/s"), "",
           "A fixed one, in place of the cubic law.")
      .key("normal_conductivity", &T::normal_conductivity, field("m/s"), "as along the fracture",
           "Governs the flow through the walls.")
      .key("blocks_crossings", &T::blocks_crossings, flag(), "false",
           "Whether the flow along other fractures must cross its `normal_conductivity`.")
      .key("flow_width", &T::flow_width,
           choice<FlowWidth>({{"deformed", FlowWidth::deformed}, {"initial", FlowWidth::initial}}),
           "deformed", "Whether flow passes through the aperture or through δ.");
  return add_material_keys(section).syntax();
}

Syntax<Fluid> viscosity_syntax() {
  return {field("Pa s").shape, [](Fluid& fluid, const CaseNode& node) {
            if (node.text.find('T') == std::string::npos)
              return positive_number("Pa s").read(fluid.viscosity, node);
            field("Pa s").read(fluid.viscosity_law, node);
            if (fluid.viscosity_law.depends_on_time())
              node.fail("the viscosity may depend on T, but not on t.");
          }};
}

Syntax<Fluid> fluid_syntax() {
  return Section<Fluid>()
      .key("density", &Fluid::density, positive_number("kg/m3"), "1000", "ρ")
      .key("viscosity", viscosity_syntax(), "1e-3",
           "μ: a constant, or a formula in the temperature `T` [K].")
      .key("heat_capacity", &Fluid::heat_capacity, positive_number("J/kg/K"), "4184", "Per mass.")
      .key("thermal_conductivity", &Fluid::thermal_conductivity, number("W/m/K"), "0.6",
           "The default of fractures.")
      .key("thermal_expansion", &Fluid::thermal_expansion, number("1/K"), "0", "By volume.")
      .key("diffusivity", &Fluid::diffusivity, number("m2/s"), "0", "Of the tracer, in free fluid.")
      .key("half_life", &Fluid::half_life, positive_number("s"), "no decay", "Of the tracer.")
      .syntax();
}

Syntax<Gravity> gravity_syntax() {
  return Section<Gravity>()
      .key("acceleration", &Gravity::acceleration, positive_number("m/s2"), "9.81",
           "g; it also turns heads into pressures.")
      .key("up", &Gravity::up, coordinates(""), "",
           "The upward direction. Without it, flow has no gravity.")
      .syntax();
}

} // namespace

void add_model_keys(Section<Case>& root) {
  const auto in_model = [](auto member) { return nested(&Case::model, member); };
  root.key("physics", in_model(&Model::physics),
           choice<Physics>({{"coupled", Physics::coupled},
                            {"flow", Physics::flow},
                            {"mechanics", Physics::mechanics}}),
           "coupled", "What is solved.")
      .key("fluid", in_model(&Model::fluid), fluid_syntax(), "water", "The pore fluid.")
      .key("gravity", in_model(&Model::gravity), gravity_syntax(), "",
           "Acts on the fluid, and on rock that has a `density`.")
      .key("rock", in_model(&Model::rock), list_of(rock_syntax()), "",
           "Materials of the rock. Where entries overlap, the later one wins for the keys it sets.")
      .key("fractures", in_model(&Model::fractures), list_of(fracture_syntax()), "",
           "Materials of fractures. A region of faces is a fracture if it is listed here.");
  add_condition_keys(root);
  add_support_keys(root);
}

} // namespace fissura::detail
