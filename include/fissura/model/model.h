#pragma once

#include <fissura/model/boundary_condition.h>
#include <fissura/model/in_situ_stress.h>
#include <fissura/model/materials.h>
#include <fissura/model/support.h>
#include <fissura/model/well.h>

#include <string>
#include <vector>

namespace fissura {

enum class Physics { coupled, flow, mechanics };

struct Fluid {
  double density = 1000;   ///< kg/m³
  double viscosity = 1e-3; ///< Pa s
  /// Pa s, as a function of Site::temperature; a formula has it as T. Permeabilities and the cubic
  /// law take it in place of the above. A given conductivity holds at its cell's initial
  /// temperature.
  Field viscosity_law{};
  double heat_capacity = 4184;       ///< J/kg/K
  double thermal_conductivity = 0.6; ///< W/m/K
  double thermal_expansion = 0;      ///< By volume [1/K].
  double diffusivity = 0;            ///< Of the tracer [m²/s].
  std::optional<double> half_life{}; ///< Of the tracer [s].
};

struct Gravity {
  double acceleration = 9.81; ///< m/s²; it also turns heads into pressures.
  /// A constant direction: three components, or two in the plane of a 2D mesh. If it is empty,
  /// flow has no gravity.
  std::vector<double> up;
};

/// The physical problem: plain data in SI units, for a mesh of either dimension.
struct Model {
  Physics physics = Physics::coupled;
  Fluid fluid;
  Gravity gravity;
  std::vector<RockMaterial> rock;
  std::vector<FractureMaterial> fractures;
  /// If it is not set, the run starts from steady flow. Without flow it is the head at all times,
  /// and a pressure of 0 if it is not set.
  GivenHead initial;
  std::vector<BoundaryCondition> boundaries;
  std::vector<Well> wells{};
  GivenHead initial_fractures{}; ///< In place of `initial`, in the fractures.
  /// If they are set, heat [K] or a tracer is solved. Their materials' keys are in
  /// transport_keys.h.
  Field initial_temperature{}, initial_concentration{};
  /// Starts from the steady state. The initial value must still be set, but is only a first guess.
  bool starts_from_steady_temperature = false, starts_from_steady_concentration = false;
  /// For all rock and layers that have no `initial_stress` of their own. It makes the head at t = 0
  /// the reference.
  InSituStress initial_stress{};

  std::vector<Support> supports{};
  /// s. From this time on, the displacements and slips of a Solution count from it.
  std::optional<double> displacements_since{};
  /// Divides the shear strength of the rock and the joints; see find_safety().
  double strength_reduction = 1;
  /// Intact regions whose rim is no part of the problem. A front that reaches it ends the run.
  std::vector<std::string> growth_regions{};

  bool has_flow() const { return physics != Physics::mechanics; }
  bool has_mechanics() const { return physics != Physics::flow; }

  /// Whether the pressure rises with depth within a cell, or else is given as uniform.
  bool has_hydrostatic_cells() const {
    return has_flow() || initial.piezometric_head.is_set() ||
           (initial.pressure.is_set() && initial.pressure.depends_on_place()) ||
           (initial.pressure_head.is_set() && initial.pressure_head.depends_on_place());
  }
  bool has_excavation() const;
  bool has_plastic_rock() const;
  bool has_intact_surfaces() const;
  /// ρg [Pa/m]
  double specific_weight() const { return fluid.density * gravity.acceleration; }

  /// ρg/μ [1/(m s)], which turns a permeability into a conductivity.
  double mobility() const { return specific_weight() / fluid.viscosity; }

  /// Unit, in the user's coordinates; zero without gravity.
  Vec<3> up(const Frame& frame) const;

  double elevation(const Site& site) const { return up(site.frame) * site.x; }

  /// The piezometric head that `given` amounts to.
  double head(const GivenHead& given, const Site& site) const;

  /// What build_mesh() needs to know.
  std::vector<Selection> fracture_selections() const {
    return {fractures.begin(), fractures.end()};
  }

  /// The name, or else the regions, or else "boundary_<index>"; distinct for each entry.
  std::vector<std::string> boundary_names() const;

  /// Of all that exchanges fluid with the outside: the boundary entries, the wells, and the entries
  /// of `rock` that are excavated. They are distinct too.
  std::vector<std::string> outlet_names() const;

  /// The times of its tables and periods, on which steps must end; in no order.
  std::vector<double> stops() const;

  /// The boundary values, sources, loads and material values that depend on time.
  std::vector<const Field*> fields_in_time() const;

  /// Whether any condition or material of the flow may change in time.
  bool flow_varies() const;

  /// Throws InputError for what is wrong whatever the mesh.
  void check() const;
  /// Throws InputError if a strength would be judged under free water, but without pore water.
  void check_pore_water_is_stated() const;
};

} // namespace fissura
