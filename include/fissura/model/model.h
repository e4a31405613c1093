#pragma once

#include <fissura/model/materials.h>

#include <string>
#include <vector>

namespace fissura {

enum class Physics { coupled, flow, mechanics };

struct Fluid {
  double density = 1000;   ///< kg/m³
  double viscosity = 1e-3; ///< Pa s
};

struct Gravity {
  double acceleration = 9.81; ///< m/s²; it also turns heads into pressures.
  /// A constant direction: three components, or two in the plane of a 2D mesh. If it is empty,
  /// flow has no gravity.
  std::vector<double> up;
};

/// A head in one of three forms; at most one may be set.
struct GivenHead {
  Field pressure_head;    ///< m
  Field pressure;         ///< Pa
  Field piezometric_head; ///< m

  int n_forms() const {
    return static_cast<int>(pressure_head.is_set()) + static_cast<int>(pressure.is_set()) +
           static_cast<int>(piezometric_head.is_set());
  }
};

/// Conditions on outer faces, and on the fracture edges that lie on them. Regions of fracture edges
/// give those edges their own condition. What no entry selects is closed and free of traction.
struct BoundaryCondition : Selection, GivenHead {
  std::string name; ///< In the fluid balance.
  /// Selects the fracture edges on the selected faces, or at `where`, and not the faces.
  bool fracture_edges_only = false;

  Field outflow;             ///< m/s, in place of a head; times δ on a fracture edge.
  Field displacement;        ///< m; components may be Field::free().
  Field normal_displacement; ///< m, outward, in place of `displacement`.
  Field traction;            ///< Pa, total; times δ on a fracture edge.
  Field stress;              ///< Pa, applied to the outward normal, in place of `traction`.

  bool sets_head() const { return n_forms() > 0; }
  bool sets_flow() const { return sets_head() || outflow.is_set(); }
  bool sets_support() const { return displacement.is_set() || normal_displacement.is_set(); }
  bool sets_load() const { return traction.is_set() || stress.is_set(); }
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

  bool has_flow() const { return physics != Physics::mechanics; }
  bool has_mechanics() const { return physics != Physics::flow; }

  /// ρg [Pa/m]
  double specific_weight() const { return fluid.density * gravity.acceleration; }

  /// ρg/μ [1/(m s)], which turns a permeability into a conductivity.
  double mobility() const { return specific_weight() / fluid.viscosity; }

  double elevation(const Site& site) const;

  /// The piezometric head that `given` amounts to.
  double head(const GivenHead& given, const Site& site) const;

  /// What build_mesh() needs to know.
  std::vector<Selection> fracture_selections() const {
    return {fractures.begin(), fractures.end()};
  }

  /// The name, or else the regions, or else "boundary_<index>"; distinct for each entry.
  std::vector<std::string> boundary_names() const;

  /// The boundary values, sources, loads and material values that depend on time.
  std::vector<const Field*> fields_in_time() const;

  /// Throws InputError for what is wrong whatever the mesh.
  void check() const;
};

} // namespace fissura
