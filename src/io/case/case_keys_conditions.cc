#include "case_keys.h"
#include "condition_syntax.h"
#include "model_syntax.h"

namespace fissura::detail {
namespace {

/// The keys of `initial`.
struct InitialKeys : GivenHead {
  GivenHead fractures;
  Field temperature, concentration;
  bool is_temperature_steady = false, is_concentration_steady = false;
  InSituStress stress;
};

Syntax<InSituStress> in_situ_stress_syntax() {
  using T = InSituStress;
  return Section<T>()
      .key("vertical", &T::vertical, field("Pa"), required, "Along `gravity.up`, or else along z.")
      .key("max_horizontal", &T::max_horizontal, field("Pa"), required, "The larger level one.")
      .key("min_horizontal", &T::min_horizontal, field("Pa"), required, "The smaller.")
      .key("azimuth", &T::azimuth, field("deg"), "0",
           "Of `max_horizontal`, clockwise from north. East is x, so 90 is along x.")
      .syntax();
}

Syntax<Model> initial_syntax() {
  using T = InitialKeys;
  Section<GivenHead> in_fractures;
  Section<T> section;
  section.key("pressure_head", field_or_word<T>(&T::pressure_head, "m", "steady", [](T&) {}),
              "steady", "A value, or the steady flow under the conditions at t = 0.");
  const auto keys =
      add_other_head_keys(section)
          .key("fractures", &T::fractures, add_head_keys(in_fractures, "A value.").syntax(),
               "as in the rock", "A head of their own.")
          .key("temperature",
               field_or_word<T>(&T::temperature, "K", "steady",
                                [](T& given) {
                                  given.temperature = 293.15; // a first guess of the viscosity
                                  given.is_temperature_steady = true;
                                }),
               "", "If it is set, heat is solved: from a value, or from its steady state.")
          .key("concentration",
               field_or_word<T>(&T::concentration, "kg/m3", "steady",
                                [](T& given) {
                                  given.concentration = 0.0;
                                  given.is_concentration_steady = true;
                                }),
               "", "The same for a tracer.")
          .key("stress", &T::stress, in_situ_stress_syntax(), "",
               "The measured, total stress, with compression positive. In place of the materials' "
               "`initial_stress` and `reference_pressure_head`.")
          .syntax();
  return {keys.shape, [keys](Model& model, const CaseNode& node) {
            T given;
            keys.read(given, node);
            const bool is_steady =
                !given.pressure_head.is_set() && node.find("pressure_head") != nullptr;
            if (given.n_forms() + (is_steady ? 1 : 0) > 1)
              node.fail("give only one of pressure_head, pressure and piezometric_head.");
            model.initial_temperature = given.temperature;
            model.initial_concentration = given.concentration;
            model.starts_from_steady_temperature = given.is_temperature_steady;
            model.starts_from_steady_concentration = given.is_concentration_steady;
            model.initial_stress = given.stress;
            model.initial_fractures = given.fractures;
            model.initial = static_cast<const GivenHead&>(given);
          }};
}

Syntax<Leakage> leakage_syntax() {
  Section<Leakage> section;
  section.key("coefficient", &Leakage::coefficient, field("1/s"), required,
              "The outflow per area and head; on a fracture edge it is multiplied by δ.");
  return add_head_keys(section, "The head outside.").syntax();
}

Syntax<BoundaryCondition> boundary_syntax() {
  using T = BoundaryCondition;
  auto section = selection_section<T>("Regions of outer faces or of fracture edges. An excavated "
                                      "region, or the name of an excavation, stands for its walls.",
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
      .key("leakage", &T::leakage, leakage_syntax(), "",
           "An outflow in proportion to a difference of heads.")
      .key("seepage", &T::seepage, flag(), "false",
           "Water may leave at zero pressure. No more enters than `outflow` lets.")
      .key("recharge", &T::recharge, field("m/s"), "",
           "Rain, per horizontal area. What cannot enter runs off, and the face may seep.")
      .key("water_level", &T::water_level, field("m"), "",
           "The elevation below which water stands on the faces, with its head and its weight.")
      .key("displacement", &T::displacement, field_with_free_components("m"), "",
           "A vector, whose components may be `free`.")
      .key("normal_displacement", &T::normal_displacement, field("m"), "",
           "Outward; 0 makes a roller, on any wall. It keeps the initial shear stress.")
      .key("traction", &T::traction, field("Pa"), "0", "The total force per area, a vector.")
      .key("stress", &T::stress, field("Pa"), "", "A tensor, applied to the outward normal.")
      .key("spring", &T::spring, field("Pa/m"), "", "An elastic bed, along the normal.")
      .key("temperature", &T::temperature, field("K"), "",
           "On the faces, and of the water that enters.")
      .key("heat_outflow", &T::heat_outflow, field("W/m2"), "0",
           "By conduction, in place of a temperature.")
      .key("concentration", &T::concentration, field("kg/m3"), "",
           "On the faces, and of the water that enters.")
      .key("during", &T::during, period_syntax(), "always",
           "Two times. The entry applies to the steps that end after the first and by the second.")
      .syntax();
}

} // namespace

void add_condition_keys(Section<Case>& root) {
  root.key(
          "initial", &Case::model, initial_syntax(), "",
          "The state at t = 0. With `physics: mechanics` its head holds at all times, by default a "
          "pressure of 0.")
      .key(
          "boundaries", nested(&Case::model, &Model::boundaries), list_of(boundary_syntax()), "",
          "What no entry selects is closed to flow and free of traction. A fracture edge takes the "
          "condition of the faces it lies on, unless it is given its own.")
      .key("wells", nested(&Case::model, &Model::wells), list_of(well_syntax()), "",
           "Boreholes that are not meshed.");
}

} // namespace fissura::detail
