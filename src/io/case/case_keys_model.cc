#include "case_keys.h"
#include "law_syntax.h"

namespace fissura::detail {
namespace {

template <class T>
Section<T> selection_section(const std::string& regions, const std::string& where) {
  return Section<T>()
      .key("regions", &T::regions, list_of(text()), "all", regions)
      .key("where", &T::where, field(), "", where)
      .then([](T& entry, const CaseNode& node) {
        entry.origin = node.origin();
        if (node.find("regions") != nullptr && entry.regions.empty())
          node.find("regions")->fail("the list is empty. Name a region, or remove the key.");
      });
}

/// A field, or one word that stands for something else.
template <class T>
Syntax<T> field_or_word(Field T::*member, const std::string& unit, const std::string& word,
                        const std::function<void(T&)>& on_word) {
  Shape shape = field(unit).shape;
  shape.words = {word};
  return {shape, [=](T& object, const CaseNode& node) {
            if (node.text == word)
              on_word(object);
            else
              field(unit).read(object.*member, node);
          }};
}

template <class T>
Section<T>& add_material_keys(Section<T>& section) {
  section.key("biot_coefficient", &T::biot_coefficient, field(), "1", "α, from 0 to 1.")
      .key("storativity", &T::storativity, field("1/m"), "0", "S, at constant strain.")
      .key("permeability", &T::permeability, field("m2"), "", "In place of `conductivity`.")
      .key("initial_stress", &T::initial_stress, field("Pa"), "0",
           "σ0, tension positive: one value, the diagonal, or all rows.")
      .key("body_force", &T::body_force, field("N/m3"), "0", "A vector, such as the weight.")
      .key("source", &T::source, field("1/s"), "0", "Fluid volume per volume and time.")
      .key("reference_pressure_head",
           field_or_word<T>(&T::reference_pressure_head, "m", "initial",
                            [](T& material) { material.reference_is_initial_head = true; }),
           "0",
           "The head that causes no stress. With 0, σ0 is an effective stress; with `initial`, the "
           "total stress.")
      .key("elastic_law", &T::elastic_law, law_syntax<ElasticLaw>(), "",
           "In place of the modulus and `poisson_ratio`.")
      .key("permeability_law", &T::permeability_law, law_syntax<PermeabilityLaw>(), "",
           "In place of `conductivity`.");
  for (const Key& key : registered_material_keys())
    add_declared_key<T>(section, &T::values, key, "");
  return section;
}

Syntax<RockMaterial> rock_syntax() {
  using T = RockMaterial;
  auto section = selection_section<T>("Names, numbers or patterns such as `granite_*`.",
                                      "A condition on x, y and z at the centres of cells.");
  section.key("young_modulus", &T::young_modulus, field("Pa"), "", "E; the mechanics needs it.")
      .key("poisson_ratio", &T::poisson_ratio, field(), "", "ν, below 0.5; the mechanics needs it.")
      .key("conductivity", &T::conductivity, field("m/s"), "",
           "K: one value, the diagonal, or all rows; the flow needs it.");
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
      .key("friction", &T::friction, friction_syntax(), "none",
           "Coulomb friction between the walls.")
      .key("closure", &T::closure, closure_syntax(), "none",
           "Barton and Bandis's law, counted from `width` at t = 0. Without a modulus it implies "
           "`bare`.")
      .key("friction_law", &T::friction_law, law_syntax<FrictionLaw>(), "",
           "In place of `friction`.")
      .key("joint_law", &T::joint_law, law_syntax<JointLaw>(), "", "In place of `closure`.")
      .key("poisson_ratio", &T::poisson_ratio, field(), "0", "ν of the layer.")
      .key("roughness", &T::roughness, field(), "1, or the network's",
           "η of the cubic law, above 0 and at most 1.")
      .key("conductivity", &T::conductivity, field("m/s"), "",
           "A fixed one, in place of the cubic law.")
      .key("normal_conductivity", &T::normal_conductivity, field("m/s"), "as along the fracture",
           "Governs the flow through the walls.")
      .key("flow_width", &T::flow_width,
           choice<FlowWidth>({{"deformed", FlowWidth::deformed}, {"initial", FlowWidth::initial}}),
           "deformed", "Whether flow passes through the aperture or through δ.");
  return add_material_keys(section).syntax();
}

template <class T>
Section<T>& add_other_head_keys(Section<T>& section) {
  return section.key("pressure", &T::pressure, field("Pa"), "", "In place of `pressure_head`.")
      .key("piezometric_head", &T::piezometric_head, field("m"), "",
           "Pressure head plus elevation, in place of `pressure_head`.");
}

Syntax<GivenHead> initial_syntax() {
  Section<GivenHead> section;
  section
      .key("pressure_head",
           field_or_word<GivenHead>(&GivenHead::pressure_head, "m", "steady", [](GivenHead&) {}),
           "steady", "A value, or the steady flow under the conditions at t = 0.")
      .then([](GivenHead&, const CaseNode& node) {
        if (node.children.size() > 1)
          node.fail("give only one of pressure_head, pressure and piezometric_head.");
      });
  return add_other_head_keys(section).syntax();
}

Syntax<BoundaryCondition> boundary_syntax() {
  using T = BoundaryCondition;
  auto section = selection_section<T>("Regions of outer faces or of fracture edges.",
                                      "A condition on x, y and z at the centres of faces.");
  section
      .key("in", &T::fracture_edges_only, choice<bool>({{"rock", false}, {"fracture", true}}),
           "rock",
           "With `fracture`, only fracture edges are selected: those on the faces of `regions`, or "
           "those whose centre passes `where`.")
      .key("name", &T::name, text(), "its regions", "Its column in `balance.csv`.")
      .key("pressure_head", &T::pressure_head, field("m"), "", "A given head.");
  return add_other_head_keys(section)
      .key("outflow", &T::outflow, field("m/s"), "0",
           "Outward flux per area; on a fracture edge it is multiplied by δ.")
      .key("displacement", &T::displacement, field_with_free_components("m"), "",
           "A vector, whose components may be `free`.")
      .key("normal_displacement", &T::normal_displacement, field("m"), "",
           "Outward; 0 makes a roller, on any wall.")
      .key("traction", &T::traction, field("Pa"), "0", "The total force per area, a vector.")
      .key("stress", &T::stress, field("Pa"), "", "A tensor, applied to the outward normal.")
      .syntax();
}

Syntax<Fluid> fluid_syntax() {
  return Section<Fluid>()
      .key("density", &Fluid::density, positive_number("kg/m3"), "1000", "ρ")
      .key("viscosity", &Fluid::viscosity, positive_number("Pa s"), "1e-3", "μ")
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
           "Acts on the fluid. The rock's weight is a `body_force`.")
      .key("rock", in_model(&Model::rock), list_of(rock_syntax()), "",
           "Materials of the rock. Where entries overlap, the later one wins for the keys it sets.")
      .key("fractures", in_model(&Model::fractures), list_of(fracture_syntax()), "",
           "Materials of fractures. A region of faces is a fracture if it is listed here.")
      .key("initial", in_model(&Model::initial), initial_syntax(), "",
           "The head at t = 0. With `physics: mechanics` it is the head at all times, by default a "
           "pressure of 0.")
      .key(
          "boundaries", in_model(&Model::boundaries), list_of(boundary_syntax()), "",
          "What no entry selects is closed to flow and free of traction. A fracture edge takes the "
          "condition of the faces it lies on, unless it is given its own.");
}

} // namespace fissura::detail
