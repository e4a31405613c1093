#include <fissura/model/model.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <set>

namespace fissura {
namespace {

void check_boundary(const BoundaryCondition& entry, const Model& model) {
  const auto refuse_if = [&](bool is_wrong, const char* remedy) {
    if (is_wrong)
      throw InputError(concat(entry.origin.empty() ? "A boundary" : entry.origin, ": ", remedy));
  };
  const int n_plain = entry.n_forms() + (entry.outflow.is_set() ? 1 : 0);
  refuse_if(n_plain > 1, "give only one of pressure_head, pressure, piezometric_head and outflow.");
  refuse_if((entry.seepage ? entry.n_forms() : n_plain) + (entry.leakage.is_set() ? 1 : 0) +
                    (entry.seeps() || entry.water_level.is_set() ? 1 : 0) >
                1,
            "give only one of a head, outflow, leakage, and seepage, recharge or water_level.");
  refuse_if(entry.recharge.is_set() && entry.outflow.is_set(),
            "give only one of outflow and recharge.");
  refuse_if(entry.recharge.is_set() && model.gravity.up.empty(),
            "recharge is rain per horizontal area, so it needs gravity.up.");
  refuse_if(entry.displacement.is_set() && entry.normal_displacement.is_set(),
            "give only one of displacement and normal_displacement.");
  refuse_if(entry.spring.is_set() && entry.normal_displacement.is_set(),
            "give only one of spring and normal_displacement.");
  refuse_if(entry.spring.is_set() && entry.fracture_edges_only,
            "a spring acts on faces. Remove 'in: fracture'.");
  refuse_if(entry.traction.is_set() && entry.stress.is_set(),
            "give only one of traction and stress.");
  refuse_if(
      entry.leakage.is_set() &&
          (!entry.leakage.coefficient.is_set() || entry.leakage.n_forms() != 1),
      "leakage needs a coefficient, and one of pressure_head, pressure and piezometric_head.");
  refuse_if(entry.temperature.is_set() && entry.heat_outflow.is_set(),
            "give only one of temperature and heat_outflow.");
  refuse_if((entry.temperature.is_set() || entry.heat_outflow.is_set()) &&
                !model.initial_temperature.is_set(),
            "heat is solved only if initial.temperature is set.");
  refuse_if(entry.concentration.is_set() && !model.initial_concentration.is_set(),
            "the tracer is solved only if initial.concentration is set.");
  refuse_if(entry.water_level.is_set() && model.gravity.up.empty(),
            "a water_level is an elevation, so it needs gravity.up.");
  refuse_if(entry.during && !((*entry.during)[1] > (*entry.during)[0]),
            "the times of 'during' are out of order. Its end must be after its start.");
}

void check_stage(const Stage& stage, const Well& well) {
  const auto refuse_if = [&](bool is_wrong, const std::string& complaint) {
    if (is_wrong)
      throw InputError(concat(stage.origin.empty() ? "The" : stage.origin + ": the", " stage '",
                              stage.name, "' of the well '", well.name, "' ", complaint));
  };
  refuse_if(stage.name.empty(), "needs a name.");
  refuse_if(std::count_if(well.stages.begin(), well.stages.end(),
                          [&](const Stage& other) { return other.name == stage.name; }) > 1,
            "has the name of another. Rename it.");
  refuse_if(!(stage.to > stage.from), "must end after it starts. Make 'to' exceed 'from'.");
  refuse_if(!(stage.from >= 0 && stage.to <= well.length() * (1 + 1e-9)),
            concat("lies outside the path: it runs from ", stage.from, " to ", stage.to,
                   " m along it, but the path is ", well.length(), " m long."));
  refuse_if(stage.during && !((*stage.during)[1] > (*stage.during)[0]),
            "has the times of 'during' out of order. Its end must be after its start.");
  refuse_if(!(stage.cluster_length > 0), "needs a positive cluster_length.");
  std::vector<double> clusters = stage.clusters;
  std::sort(clusters.begin(), clusters.end());
  for (Index i = 0; i < count(clusters); ++i) {
    refuse_if(!(clusters[i] >= stage.from && clusters[i] <= stage.to),
              concat("has a cluster at ", clusters[i], " m, outside its own ", stage.from, " to ",
                     stage.to, " m. Both count from the start of the path."));
    refuse_if(i > 0 && clusters[i] - clusters[i - 1] < stage.cluster_length * (1 - 1e-9),
              concat("has clusters that overlap, as each is ", stage.cluster_length,
                     " m long. Space them out, or lower cluster_length."));
  }
  if (const auto& holes = stage.perforations) {
    refuse_if(!(holes->count > 0 && holes->diameter > 0 && holes->discharge_coefficient > 0 &&
                holes->discharge_coefficient <= 1),
              "needs perforations with a positive count and diameter, and a "
              "discharge_coefficient above 0 and at most 1.");
    refuse_if(holes->diameter > 2 * well.radius,
              concat("has perforations of ", holes->diameter,
                     " m, which is wider than the bore. Is a unit missing?"));
  }
}

void check_pipe(const Well& well, const Model& model) {
  const auto refuse_if = [&](bool is_wrong, const char* complaint) {
    if (is_wrong)
      throw InputError(concat(well.description(), " ", complaint));
  };
  const Pipe& pipe = *well.pipe;
  const double diameter = pipe.diameter.value_or(2 * well.radius);
  refuse_if(well.stages.empty(), "has a pipe, but no 'stages' that it could lead to.");
  refuse_if(std::any_of(well.path.begin(), well.path.end(),
                        [](const auto& point) { return point.size() != 3; }),
            "has a pipe, which needs a 3D model: in 2D a rate is per metre.");
  refuse_if(!(diameter > 0 && diameter <= 2 * well.radius * (1 + 1e-9)),
            "needs a pipe with a positive diameter that fits into its bore.");
  refuse_if(!(pipe.roughness >= 0 && pipe.roughness < diameter / 10),
            "needs a pipe with a roughness from zero to a tenth of its diameter.");
  refuse_if(!(pipe.friction_factor.value_or(1) > 0 && pipe.heat_transfer.value_or(1) > 0),
            "needs a pipe with a positive friction_factor and heat_transfer.");
  refuse_if(model.starts_from_steady_temperature && !pipe.rock_temperature.is_set(),
            "needs pipe.rock_temperature, as a steady temperature is known only within the mesh.");
}

void check_well(const Well& well, const Model& model) {
  const auto refuse_if = [&](bool is_wrong, const char* complaint) {
    if (is_wrong)
      throw InputError(concat(well.description(), " ", complaint));
  };
  refuse_if(!model.has_flow(), "needs a physics with flow.");
  refuse_if(well.temperature.is_set() && !model.initial_temperature.is_set(),
            "has a temperature, but initial.temperature is not set.");
  refuse_if(well.concentration.is_set() && !model.initial_concentration.is_set(),
            "has a concentration, but initial.concentration is not set.");
  refuse_if(well.name.empty(), "needs a name.");
  refuse_if(well.path.empty(), "needs a path of at least one point.");
  refuse_if(!(well.radius > 0 && std::isfinite(well.radius)), "needs a positive radius.");
  refuse_if(!(well.storage >= 0 && std::isfinite(well.storage)),
            "needs a storage of zero or more.");
  refuse_if(!(well.skin > -20 && std::isfinite(well.skin)), "needs a finite skin above -20.");
  refuse_if(well.n_forms() + (well.rate.is_set() ? 1 : 0) != 1,
            "needs exactly one of rate, pressure, pressure_head and piezometric_head.");
  refuse_if(!well.rate.is_set() && (well.max_pressure.is_set() || well.min_pressure.is_set()),
            "has a given head, so its limit is max_rate, not a pressure.");
  refuse_if(well.rate.is_set() && well.max_rate.is_set(),
            "has a given rate, so its limits are max_pressure and min_pressure.");
  refuse_if(well.during && !((*well.during)[1] > (*well.during)[0]),
            "has the times of 'during' out of order. Its end must be after its start.");
  for (const Stage& stage : well.stages)
    check_stage(stage, well);
  if (well.pipe)
    check_pipe(well, model);
}

void check_support(const Support& support, const Model& model) {
  const auto refuse_if = [&](bool is_wrong, const char* complaint) {
    if (is_wrong)
      throw InputError(concat(support.description(), " ", complaint));
  };
  refuse_if(!model.has_mechanics(), "needs a physics with mechanics.");
  refuse_if(support.name.empty(), "needs a name.");
  refuse_if(support.liner.has_value() == support.bolts.has_value(),
            "needs exactly one of liner and bolts.");
  if (const auto& liner = support.liner) {
    refuse_if(liner->regions.empty(), "needs the regions that it lines.");
    refuse_if(!liner->thickness.is_set() || !liner->young_modulus.is_set(),
              "needs a thickness and a young_modulus.");
  }
  if (!support.bolts)
    return;
  const Bolts& bolts = *support.bolts;
  refuse_if(bolts.paths.empty() != bolts.pattern.has_value(),
            "needs exactly one of paths and pattern.");
  for (const auto& path : bolts.paths)
    refuse_if(path.size() != 2 || path[0] == path[1],
              "needs two different points in each path: the head and the far end.");
  refuse_if(bolts.pattern && !(!bolts.pattern->regions.empty() && bolts.pattern->spacing > 0 &&
                               bolts.pattern->length > 0),
            "needs regions, a positive spacing and a positive length in its pattern.");
  for (const double value : {bolts.diameter, bolts.young_modulus, bolts.bond_stiffness.value_or(1),
                             bolts.bond_strength.value_or(1), bolts.capacity.value_or(1),
                             bolts.row_spacing.value_or(1), bolts.anchor_radius.value_or(1)})
    refuse_if(!(value > 0 && std::isfinite(value)),
              "needs a positive diameter, and positive values for whatever else it is given.");
  refuse_if(bolts.bond_strength && !bolts.bond_stiffness,
            "has a bond_strength, so it is grouted, and needs a bond_stiffness too.");
  refuse_if(!(bolts.pretension >= 0 && bolts.pretension < bolts.capacity.value_or(HUGE_VAL)),
            "needs a pretension from zero to below its capacity.");
}

void check_in_situ_stress(const Model& model) {
  const InSituStress& given = model.initial_stress;
  if (!given.is_set())
    return;
  for (const Field* part : {&given.vertical, &given.max_horizontal, &given.min_horizontal})
    if (!part->is_set() || part->depends_on_time() || given.azimuth.depends_on_time())
      throw InputError("initial.stress needs vertical, max_horizontal and min_horizontal, and "
                       "cannot depend on t.");
  for (const RockMaterial& rock : model.rock)
    if (rock.initial_stress.is_set() && !rock.placed.is_set() && rock.regions.empty() &&
        !rock.where.is_set())
      throw InputError(concat(rock.origin.empty() ? "A material" : rock.origin,
                              ": give only one of initial_stress and initial.stress, or confine "
                              "this entry to the rock that differs."));
}

} // namespace

void Model::check_pore_water_is_stated() const {
  if (!has_flow() && initial.n_forms() + initial_fractures.n_forms() == 0 &&
      std::any_of(boundaries.begin(), boundaries.end(),
                  [](const BoundaryCondition& entry) { return entry.water_level.is_set(); }))
    throw InputError(
        "A 'water_level' loads the ground, but with 'physics: mechanics' nothing gives the water "
        "within it, which weakens it. State 'initial: {piezometric_head: ...}', or 'initial: "
        "{pressure: 0}' for ground that is sealed and dry.");
}

void Model::check() const {
  if (!(fluid.density > 0 && fluid.viscosity > 0 && gravity.acceleration > 0))
    throw InputError("The fluid's density and viscosity, and the gravitational acceleration, must "
                     "be positive. For flow without gravity, leave out 'up'.");
  for (const auto& fracture : fractures)
    if (physics == Physics::coupled && fracture.width.depends_on_time())
      throw InputError(concat(fracture.origin,
                              ": in a coupled run the initial 'width' cannot depend "
                              "on time. The aperture follows from the mechanics."));
  for (const auto& fracture : fractures)
    if (fracture.intact.toughness.depends_on_time() ||
        fracture.intact.tensile_strength.depends_on_time())
      throw InputError(concat(fracture.origin, ": the values of 'intact' cannot depend on time."));
  if (initial.n_forms() > 1 || initial_fractures.n_forms() > 1)
    throw InputError("initial: give only one of pressure_head, pressure and piezometric_head.");
  if (has_flow() && initial.n_forms() == 0 && initial_fractures.n_forms() > 0)
    throw InputError("initial.fractures needs an initial head of the rock too. A steady start "
                     "finds both.");
  if (!(fluid.heat_capacity > 0 && fluid.thermal_conductivity >= 0 && fluid.diffusivity >= 0 &&
        fluid.half_life.value_or(1) > 0))
    throw InputError("The fluid's heat_capacity and half_life must be positive, and its "
                     "thermal_conductivity and diffusivity zero or positive.");
  if (fluid.viscosity_law.is_set() && !initial_temperature.is_set())
    throw InputError(
        "fluid.viscosity depends on the temperature, so it needs initial.temperature.");
  if ((starts_from_steady_temperature && !initial_temperature.is_set()) ||
      (starts_from_steady_concentration && !initial_concentration.is_set()))
    throw InputError("A steady start of heat or a tracer needs an initial value as its guess.");
  check_in_situ_stress(*this);
  if (has_plastic_rock())
    check_pore_water_is_stated();
  for (const auto& boundary : boundaries)
    check_boundary(boundary, *this);
  if (!(strength_reduction > 0 && displacements_since.value_or(0) >= 0))
    throw InputError(
        "The strength_reduction must be positive, and output.since cannot lie before the start.");
  for (const RockMaterial& entry : rock)
    if (entry.placed.is_set() && !has_excavation())
      throw InputError(concat(entry.origin.empty() ? "A material" : entry.origin,
                              " is placed, but nothing is excavated that it could fill."));
  std::set<std::string> names;
  for (const Support& support : supports) {
    check_support(support, *this);
    if (!names.insert(support.name).second)
      throw InputError(support.description() + " has the name of an earlier one. Rename it.");
  }
  names.clear();
  for (const Well& well : wells) {
    check_well(well, *this);
    if (!names.insert(well.name).second)
      throw InputError(well.description() + " has the name of an earlier one. Rename it.");
  }
}

} // namespace fissura
