#pragma once

#include <fissura/discretization/boundary_assignment.h>
#include <fissura/discretization/cell_materials.h>

namespace fissura::detail {

/// A model laid onto a mesh. It refers to both.
template <int dim>
struct DiscreteModel {
  /// Collective.
  DiscreteModel(const Mesh<dim>& on_mesh, const Model& of_model)
      : mesh(on_mesh), model(of_model), materials(mesh, model),
        boundaries(assign_boundaries(mesh, model)) {}

  const Mesh<dim>& mesh;
  const Model& model;
  CellMaterials<dim> materials;
  BoundaryAssignment boundaries;
};

} // namespace fissura::detail
