#pragma once

#include <fissura/base/step_means.h>
#include <fissura/discretization/boundary_assignment.h>
#include <fissura/discretization/breakage.h>
#include <fissura/discretization/cell_materials.h>

#include <algorithm>
#include <utility>

namespace fissura {

/// A model laid onto a mesh: its materials by cell, and its boundary conditions by face. The
/// operators are built from it. It refers to the mesh and the model, and starts at t = 0.
template <int dim>
struct DiscreteModel {
  /// Collective. Throws InputError for a value or a selection that does not fit the mesh.
  DiscreteModel(const Mesh<dim>& on_mesh, const Model& of_model)
      : mesh(on_mesh), model((of_model.check(), of_model)), materials(mesh, model) {
    fit_breakage();
    lay_out();
    materials.set_water_table(is_open_to_air());
  }
  DiscreteModel(const Mesh<dim>&, Model&&) = delete;
  DiscreteModel(Mesh<dim>&&, const Model&) = delete;

  /// The operators' update() functions evaluate their conditions at this time.
  double time() const { return materials.time(); }

  /// Whether the flow is: at the start of a model without initial heads.
  bool is_steady() const { return time() == 0 && model.initial.n_forms() == 0; }

  /// Whether a well is in use at the present time.
  bool is_open(Index well) const {
    return model.wells[well].is_open_at(time()) &&
           !(time() == 0 && !is_late_well.empty() && is_late_well[well] != 0);
  }

  /// Whether a fracture cell is still as tight as the rock.
  bool is_uncracked(Index cell) const {
    return materials.fractures[cell].is_intact && !breakage.has_cracked(cell);
  }

  /// Of fields, over the step that ends at the present time.
  detail::StepMeans step_means() const {
    return {materials.step_start(), time(), materials.lead()};
  }

  /// Collective.
  void set_time(double time, const detail::StepLead& lead = {}) {
    const double last = this->time();
    materials.set_time(time, lead);
    if (time != last && has_moving_layout())
      lay_out();
  }

  /// Collective. Evaluates everything anew, for a model that may have changed.
  void reload(double time) {
    materials.reload(time);
    fit_breakage();
    lay_out();
    materials.set_water_table(is_open_to_air());
  }

  /// Undeformed [m³; in 2D per metre].
  double volume(Medium medium, Index cell) const {
    return medium == Medium::rock
               ? mesh.shape(mesh.rock[cell]).measure
               : materials.fractures[cell].width * mesh.shape(mesh.fractures[cell]).measure;
  }

  /// No strain and no contact: each aperture is the width.
  Deformation undeformed() const {
    Deformation none;
    none.rock_volume_strain.resize(mesh.rock.size());
    for (auto* values : {&none.fracture_volume_strain, &none.contact_pressure, &none.closed,
                         &none.held, &none.sliding, &none.contact_compliance})
      values->resize(mesh.fractures.size());
    for (const auto& layer : materials.fractures)
      none.aperture.push_back(layer.width);
    return none;
  }

  const Mesh<dim>& mesh;
  const Model& model;
  CellMaterials<dim> materials;
  BoundaryAssignment boundaries;
  Excavation excavation;
  Breakage breakage;
  /// They rise whenever rock is excavated, or a condition changes its kind. The operators of the
  /// flow, or of the mechanics, must then be built anew.
  int flow_layout = 0, mechanics_layout = 0;
  /// By well, or empty: whether a steady start leaves it out.
  std::vector<char> is_late_well;

private:
  void fit_breakage() {
    if (!model.has_intact_surfaces() || breakage.n_nodes > 0)
      return;
    breakage.n_nodes = n_simplex_nodes(dim, mesh.order);
    breakage.damage.resize(mesh.fractures.size() * breakage.n_nodes);
    breakage.breakdown_heads.resize(mesh.fractures.size(), HUGE_VAL);
  }

  bool has_moving_layout() const {
    return std::any_of(model.rock.begin(), model.rock.end(),
                       [](const auto& entry) {
                         return entry.excavated.depends_on_time() || entry.placed.depends_on_time();
                       }) ||
           std::any_of(model.boundaries.begin(), model.boundaries.end(), [](const auto& entry) {
             return entry.during || entry.water_level.depends_on_time();
           });
  }

  /// Collective. Whether there is gravity, and a face that lets air in: one that seeps, stands in
  /// water or is dug, or that has no condition at all in a body that deforms. Without flow, a given
  /// piezometric head is a water table in any case.
  bool is_open_to_air() const {
    if (model.gravity.up.empty())
      return false;
    const auto& entries = model.boundaries;
    if (model.has_excavation() || (!model.has_flow() && model.initial.piezometric_head.is_set()) ||
        std::any_of(entries.begin(), entries.end(), [](const BoundaryCondition& entry) {
          return entry.seeps() || entry.water_level.is_set();
        }))
      return true;
    if (model.physics != Physics::coupled)
      return false;
    const BoundaryAssignment first = assign_boundaries(mesh, model);
    return any_rank(std::any_of(first.faces.begin(), first.faces.end(),
                                [](const auto& on) {
                                  return !on.flow && !on.displacement && !on.last_load &&
                                         !on.spring;
                                }),
                    mesh.comm);
  }

  void lay_out() {
    using Conditions = BoundaryAssignment::Conditions;
    Excavation dug = excavate(mesh, model, excavation, materials);
    const bool has_dug = dug.rock != excavation.rock || dug.fills != excavation.fills;
    excavation = std::move(dug);
    const BoundaryAssignment old =
        std::exchange(boundaries, assign_boundaries(mesh, model, time(), excavation));
    const auto moves = [&](BoundaryAssignment::Source Conditions::*kind) {
      const auto differ = [&](const auto& a, const auto& b) {
        return !std::equal(a.begin(), a.end(), b.begin(), b.end(),
                           [&](const Conditions& x, const Conditions& y) {
                             return (x.*kind).entry == (y.*kind).entry;
                           });
      };
      const auto differs_on_walls = [&](const auto& wall) {
        return (wall.second.*kind).entry != (old.on_excavated(wall.first).*kind).entry;
      };
      return has_dug || differ(old.faces, boundaries.faces) ||
             differ(old.edges, boundaries.edges) ||
             std::any_of(boundaries.excavated.begin(), boundaries.excavated.end(),
                         differs_on_walls);
    };
    const bool holds_move = moves(&Conditions::displacement) || moves(&Conditions::spring) ||
                            old.edge_follows_faces != boundaries.edge_follows_faces;
    flow_layout += any_rank(moves(&Conditions::flow), mesh.comm) ? 1 : 0;
    mechanics_layout += any_rank(holds_move, mesh.comm) ? 1 : 0;
  }
};

} // namespace fissura
