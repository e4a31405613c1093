#pragma once

#include <fissura/base/step_means.h>
#include <fissura/discretization/boundary_assignment.h>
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
    lay_out({});
  }
  DiscreteModel(const Mesh<dim>&, Model&&) = delete;
  DiscreteModel(Mesh<dim>&&, const Model&) = delete;

  /// The operators' update() functions evaluate their conditions at this time.
  double time() const { return materials.time(); }

  /// Whether the flow is: at the start of a model without initial heads.
  bool is_steady() const { return time() == 0 && model.initial.n_forms() == 0; }

  /// Whether a well is in use at the present time.
  bool is_open(Index well) const {
    return includes(model.wells[well].during, time()) &&
           !(time() == 0 && !is_late_well.empty() && is_late_well[well] != 0);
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
      lay_out(time > last ? excavation : Excavation());
  }

  /// Collective. Evaluates everything anew, for a model that may have changed.
  void reload(double time) {
    materials.reload(time);
    lay_out({});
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
  /// They rise whenever rock is excavated, or a condition changes its kind. The operators of the
  /// flow, or of the mechanics, must then be built anew.
  int flow_layout = 0, mechanics_layout = 0;
  /// By well, or empty: whether a steady start leaves it out.
  std::vector<char> is_late_well;

private:
  bool has_moving_layout() const {
    return std::any_of(model.rock.begin(), model.rock.end(),
                       [](const auto& entry) { return entry.excavated.depends_on_time(); }) ||
           std::any_of(model.boundaries.begin(), model.boundaries.end(), [](const auto& entry) {
             return entry.during || entry.water_level.depends_on_time();
           });
  }

  void lay_out(const Excavation& before) {
    using Conditions = BoundaryAssignment::Conditions;
    Excavation dug = excavate(mesh, model, before, materials);
    const bool has_dug = dug.rock != excavation.rock;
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
      return has_dug || differ(old.faces, boundaries.faces) || differ(old.edges, boundaries.edges);
    };
    const bool holds_move = moves(&Conditions::displacement) || moves(&Conditions::spring) ||
                            old.edge_follows_faces != boundaries.edge_follows_faces;
    flow_layout += any_rank(moves(&Conditions::flow), mesh.comm) ? 1 : 0;
    mechanics_layout += any_rank(holds_move, mesh.comm) ? 1 : 0;
  }
};

} // namespace fissura
