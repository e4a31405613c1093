#pragma once

#include <fissura/simulation/solution.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/grid/tria.h>
#include <deal.II/lac/vector.h>

namespace fissura {

/// The active cells of a serial triangulation of simplices. Its regions are "material_<id>" for
/// cells, "boundary_<id>" for outer faces, and "fracture_<id>" for faces with a manifold id, the
/// only id that deal.II allows on inner faces. Throws InputError for other cells or hanging nodes.
template <int dim>
MeshData from_triangulation(const dealii::Triangulation<dim>& triangulation);

// These are collective. Every rank passes a DoFHandler on the triangulation that the mesh came
// from, with a Lagrange element, and gets the whole vector. Where cells share an unknown it gets
// their mean, so take FE_SimplexDGP to keep the jumps across fractures.

/// The rock's pressure head [m], on a scalar element.
template <int dim>
dealii::Vector<double> pressure_head_on(const dealii::DoFHandler<dim>& dofs,
                                        const Solution<dim>& solution);

/// The rock's displacement [m], on an element with `dim` components.
template <int dim>
dealii::Vector<double> displacement_on(const dealii::DoFHandler<dim>& dofs,
                                       const Solution<dim>& solution);

} // namespace fissura
