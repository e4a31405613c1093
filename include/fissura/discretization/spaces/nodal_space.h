#pragma once

#include <fissura/discretization/spaces/entity_space.h>
#include <fissura/discretization/spaces/point_values.h>
#include <fissura/discretization/spaces/strain_points.h>

namespace fissura {

/// Piecewise polynomial vectors of the mesh's order: the displacement. They are continuous in the
/// rock and jump across fractures, which have nodes of their own between the walls. Components are
/// in the mesh's axes. P1Space and P2Space name the two orders.
template <int dim>
class NodalSpace : public EntitySpace<dim> {
public:
  using Integrand = detail::Integrand;

  /// Collective. It refers to the mesh.
  explicit NodalSpace(const Mesh<dim>& on_mesh)
      : EntitySpace<dim>(on_mesh, on_mesh.node_layout, dim) {}

  using EntitySpace<dim>::mesh;

  /// Calls visit(StrainPoint) for the quadrature points of a rock cell, or of both halves of the
  /// layer in a fracture cell. The type of the cell's properties tells which.
  template <class Properties, class Visitor>
  void for_each_point(Index cell, const Properties& properties, Integrand integrand,
                      Visitor visit) const {
    detail::for_each_point(mesh(), cell, properties, integrand, visit);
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
    for (Index i = 0, n = local_size(vector); i < n; ++i)
      values[i] = by_node[i / dim][i % dim];
    return vector;
  }

  /// Collective. What equals a vector field at the nodes.
  Vector interpolate(const Field& field, double time = 0) const {
    const auto at = [&](Index node) {
      return mesh().frame.template to_mesh<dim>(
          field.vector(mesh().site_at(mesh().nodes[node].position, {}, time)));
    };
    NodalVectors<dim> by_node(mesh().node_layout.n_owned);
    collectively(mesh().comm, [&] {
      for (Index node = 0; node < count(by_node); ++node) {
        by_node[node] = at(node);
        if (mesh().is_midside(node))
          by_node[node] +=
              by_node[node] - (at(mesh().edge_ends[node][0]) + at(mesh().edge_ends[node][1])) / 2;
      }
    });
    return vector_of(by_node);
  }

  /// Collective; all ranks pass the same points, and get all values, in the user's coordinates.
  std::vector<Vec<3>> evaluate(const Vector& vector, const std::vector<Point>& points,
                               Medium medium = Medium::rock) const {
    const NodalVectors<dim> by_node = nodal_values(vector);
    return detail::values_at(mesh(), points, medium, [&](const Location& at) {
      return mesh().frame.to_world(detail::value_at(mesh(), medium, at, by_node));
    });
  }
};

extern template class NodalSpace<2>;
extern template class NodalSpace<3>;

} // namespace fissura
