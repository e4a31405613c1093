#pragma once

#include <fissura/discretization/boundary_assignment.h>
#include <fissura/discretization/cell_materials.h>

namespace fissura {

/// A model laid onto a mesh: its materials by cell, and its boundary conditions by face. The
/// operators are built from it. It refers to the mesh and the model, and starts at t = 0.
template <int dim>
struct DiscreteModel {
  /// Collective. Throws InputError for a value or a selection that does not fit the mesh.
  DiscreteModel(const Mesh<dim>& on_mesh, const Model& of_model)
      : mesh(on_mesh), model((of_model.check(), of_model)), materials(mesh, model),
        boundaries(assign_boundaries(mesh, model)) {}
  DiscreteModel(const Mesh<dim>&, Model&&) = delete;
  DiscreteModel(Mesh<dim>&&, const Model&) = delete;

  /// The operators' update() functions evaluate their conditions at this time.
  double time() const { return materials.time(); }

  /// Collective.
  void set_time(double time) { materials.set_time(time); }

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
                         &none.held, &none.sliding, &none.propping, &none.contact_compliance})
      values->resize(mesh.fractures.size());
    for (const auto& layer : materials.fractures)
      none.aperture.push_back(layer.width);
    return none;
  }

  const Mesh<dim>& mesh;
  const Model& model;
  CellMaterials<dim> materials;
  BoundaryAssignment boundaries;
};

} // namespace fissura
