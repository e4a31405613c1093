#pragma once

#include <fissura/discretization/spaces/entity_space.h>
#include <fissura/discretization/spaces/point_values.h>
#include <fissura/discretization/spaces/quadrature.h>
#include <fissura/discretization/spaces/strain_points.h>

namespace fissura {

/// Piecewise linear vectors: the displacement. They are continuous in the rock and jump across
/// fractures, which have nodes of their own between the walls. Components are in the mesh's axes.
template <int dim>
class P1Space : public EntitySpace<dim> {
public:
  /// What a quadrature rule must integrate exactly.
  enum class Integrand { linear_in_strain, quadratic_in_strain };

  /// Collective. It refers to the mesh.
  explicit P1Space(const Mesh<dim>& on_mesh)
      : EntitySpace<dim>(on_mesh, on_mesh.node_layout, dim) {}

  using EntitySpace<dim>::mesh;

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

  /// Calls visit(StrainPoint) for the quadrature points of a rock cell.
  template <class Visitor>
  void for_each_point(Index cell, const RockProperties<dim>& /*rock*/, Integrand /*integrand*/,
                      Visitor visit) const {
    visit(detail::rock_point(mesh(), cell));
  }

  /// The same for both halves of the layer in a fracture cell.
  template <class Visitor>
  void for_each_point(Index cell, const FractureProperties<dim>& layer, Integrand integrand,
                      Visitor visit) const {
    const auto& rule =
        integrand == Integrand::linear_in_strain ? centre_rule<dim>() : quadratic_rule<dim>();
    for (int wall = 0; wall < mesh().fractures[cell].n_walls; ++wall)
      for (const auto& at : rule)
        visit(detail::layer_point(mesh(), cell, layer, wall, at.coordinates, at.weight));
  }

  /// Collective.
  NodalVectors<dim> nodal_values(const Vector& vector) const {
    const std::vector<double> values = this->with_ghosts(vector);
    NodalVectors<dim> by_node(mesh().nodes.size());
    for (Index i = 0; i < count(values); ++i)
      by_node[i / dim][i % dim] = values[i];
    return by_node;
  }

  /// Collective.
  Vector vector_of(const NodalVectors<dim>& by_node) const {
    Vector vector(this->map());
    double* values = entries(vector);
    for (Index i = 0; i < local_size(vector); ++i)
      values[i] = by_node[i / dim][i % dim];
    return vector;
  }

  /// Collective. A vector field at the nodes.
  Vector interpolate(const Field& field, double time = 0) const {
    NodalVectors<dim> by_node(mesh().node_layout.n_owned);
    collectively(mesh().comm, [&] {
      for (Index node = 0; node < count(by_node); ++node)
        by_node[node] = mesh().frame.template to_mesh<dim>(
            field.vector(mesh().site_at(mesh().nodes[node].position, {}, time)));
    });
    return vector_of(by_node);
  }

  /// Collective; all ranks pass the same points, and get all values, in the user's coordinates.
  std::vector<Vec<3>> evaluate(const Vector& vector, const std::vector<Point>& points,
                               Medium medium = Medium::rock) const {
    const NodalVectors<dim> by_node = nodal_values(vector);
    return detail::values_at(mesh(), points, medium, [&](const Location& at) {
      return mesh().frame.to_world(
          medium == Medium::rock
              ? detail::linear_value(mesh().rock[at.cell].nodes, at.weights, by_node)
              : detail::linear_value(mesh().fractures[at.cell].nodes, at.weights, by_node));
    });
  }
};

extern template class P1Space<2>;
extern template class P1Space<3>;

} // namespace fissura
