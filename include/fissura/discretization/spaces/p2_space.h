#pragma once

#include <fissura/base/errors.h>
#include <fissura/discretization/spaces/nodal_space.h>
#include <fissura/mesh/midside_nodes.h>

namespace fissura {

/// Piecewise quadratic displacements, in the basis of shape_functions.h.
template <int dim>
class P2Space : public NodalSpace<dim> {
public:
  /// Collective. It refers to the mesh, which comes from with_midside_nodes().
  explicit P2Space(const Mesh<dim>& on_mesh) : NodalSpace<dim>(on_mesh) {
    if (on_mesh.order != 2)
      throw InputError("A P2Space needs a mesh from with_midside_nodes().");
  }
};

} // namespace fissura
