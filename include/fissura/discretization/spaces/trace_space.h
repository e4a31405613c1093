#pragma once

#include <fissura/discretization/spaces/entity_space.h>
#include <fissura/discretization/spaces/point_values.h>

namespace fissura {

/// One constant on each face of the rock and each edge of the fractures: the heads of the hybrid
/// method. On a face that is a fracture cell, it is that cell's head.
template <int dim>
class TraceSpace : public EntitySpace<dim> {
public:
  using Unknowns = std::array<Index, dim + 1>;

  /// Collective. It refers to the mesh.
  explicit TraceSpace(const Mesh<dim>& on_mesh)
      : EntitySpace<dim>(on_mesh, on_mesh.trace_layout, 1) {}

  using EntitySpace<dim>::mesh;

  /// Local numbers, by side.
  const Unknowns& unknowns_of(const typename Mesh<dim>::RockCell& cell) const {
    return cell.traces;
  }

  /// Local numbers: those of its edges by side, and then its own.
  Unknowns unknowns_of(const typename Mesh<dim>::FractureCell& cell) const {
    Unknowns unknowns{};
    for (int k = 0; k < dim; ++k)
      unknowns[k] = mesh().edges[cell.edges[k]].trace;
    unknowns[dim] = cell.trace;
    return unknowns;
  }

  /// Within a cell, the sides' values extend to the linear function that has them as its means.
  /// This is the shape function of a side, from the barycentric coordinate opposite to it.
  static double shape_value(Medium medium, double coordinate) {
    return 1 - (medium == Medium::rock ? dim : dim - 1) * coordinate;
  }

  /// Collective. A scalar field at the centres of faces and edges.
  Vector interpolate(const Field& field, double time = 0) const {
    Vector vector(this->map());
    double* values = entries(vector);
    const auto take_sides = [&](const auto& cell) {
      for (int i = 0; i < count(cell.nodes); ++i)
        if (const Index trace = unknowns_of(cell)[i]; mesh().trace_layout.owns(trace))
          values[trace] = field.scalar(mesh().site_at(
              centroid(detail::without(mesh().corners(cell.nodes), i)), cell.tag, time));
    };
    collectively(mesh().comm, [&] {
      std::for_each(mesh().rock.begin(), mesh().rock.end(), take_sides);
      std::for_each(mesh().fractures.begin(), mesh().fractures.end(), take_sides);
    });
    return vector;
  }

  /// Collective; all ranks pass the same points, and get all values. See shape_value().
  std::vector<double> evaluate(const Vector& vector, const std::vector<Point>& points,
                               Medium medium = Medium::rock) const {
    const std::vector<double> values = this->with_ghosts(vector);
    return detail::values_at(mesh(), points, medium, [&](const Location& at) {
      const bool is_rock = medium == Medium::rock;
      const Unknowns unknowns =
          is_rock ? unknowns_of(mesh().rock[at.cell]) : unknowns_of(mesh().fractures[at.cell]);
      double sum = 0;
      for (int i = 0; i < (is_rock ? dim + 1 : dim); ++i)
        sum += shape_value(medium, at.weights[i]) * values[unknowns[i]];
      return sum;
    });
  }
};

extern template class TraceSpace<2>;
extern template class TraceSpace<3>;

} // namespace fissura
