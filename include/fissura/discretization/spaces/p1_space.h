#pragma once

#include <fissura/base/errors.h>
#include <fissura/discretization/spaces/nodal_space.h>

namespace fissura {

/// Piecewise linear displacements.
template <int dim>
class P1Space : public NodalSpace<dim> {
public:
  /// Collective. It refers to the mesh.
  explicit P1Space(const Mesh<dim>& on_mesh) : NodalSpace<dim>(on_mesh) {
    if (on_mesh.order != 1)
      throw InputError("A P1Space needs a mesh without midside nodes.");
  }

  using NodalSpace<dim>::mesh;

  /// The local unknowns of a rock or fracture cell, corner by corner.
  template <class Cell>
  static auto unknowns_of(const Cell& cell) {
    std::array<Index, dim * std::tuple_size_v<decltype(cell.nodes)>> unknowns{};
    for (int i = 0; i < count(unknowns); ++i)
      unknowns[i] = cell.nodes[i / dim] * dim + i % dim;
    return unknowns;
  }

  /// Of the corners' shape functions. On a fracture cell they are tangential.
  template <class Cell>
  auto shape_gradients(const Cell& cell) const {
    return mesh().shape(cell).gradients;
  }

  /// Of the corners' shape functions, at a position in the mesh's axes.
  template <class Cell>
  auto shape_values(const Cell& cell, const Vec<dim>& x) const {
    const auto gradients = shape_gradients(cell);
    std::array<double, std::tuple_size_v<decltype(cell.nodes)>> values{1};
    for (int k = 0; k < count(values); ++k)
      values[k] += gradients[k] * (x - mesh().nodes[cell.nodes[0]].position);
    return values;
  }
};

} // namespace fissura
