#pragma once

#include <fissura/base/text.h>
#include <fissura/discretization/open_faces.h>
#include <fissura/discretization/spaces/quadrature.h>
#include <fissura/discretization/spaces/shape_functions.h>

namespace fissura::detail {

/// A face that lies on an elastic bed.
template <int dim>
struct Spring : OpenFace<dim> {
  Index entry;
  double stiffness; ///< k [Pa/m]

  /// Calls visit(a, b, stiffness) for the blocks of ∫ k (u·n)(z·n), by Mesh::nodes_on().
  template <class Visitor>
  void for_each_block(const Mesh<dim>& mesh, Visitor visit) const {
    const auto bed = stiffness * area_vector(mesh.corners(this->nodes)).norm() *
                     dealii::outer_product(this->normal, this->normal);
    const int n = n_simplex_nodes(dim, mesh.order);
    for (const auto& at : mesh.order == 1 ? quadratic_rule<dim>() : symmetric_rule<dim, 4>()) {
      const auto values = shape_values(mesh.order, at.coordinates);
      for (int a = 0; a < n; ++a)
        for (int b = 0; b < n; ++b)
          visit(a, b, at.weight * values[a] * values[b] * bed);
    }
  }
};

/// The local ones, at the problem's time. Throws InputError for a negative k.
template <int dim>
std::vector<Spring<dim>> springs_of(const DiscreteModel<dim>& problem) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<Spring<dim>> springs;
  for_each_open_face(problem, [&](const OpenFace<dim>& face, const auto& on) {
    if (!on.spring)
      return;
    const Field& spring = problem.model.boundaries[on.spring.entry].spring;
    const Site site =
        mesh.site_at(centroid(mesh.corners(face.nodes)), on.spring.tag, problem.time());
    const double stiffness = spring.scalar(site);
    if (!(stiffness > 0))
      spring.fail(site, concat("is ", stiffness), "A spring must be positive.");
    springs.push_back({face, on.spring.entry, stiffness});
  });
  return springs;
}

/// Calls visit(entry, row, column, stiffness) for the blocks of all. Rows and columns are nodes.
template <int dim, class Visitor>
void for_each_spring(const DiscreteModel<dim>& problem, Visitor visit) {
  for (const Spring<dim>& spring : springs_of(problem)) {
    const auto nodes = problem.mesh.nodes_on(spring.nodes);
    spring.for_each_block(problem.mesh, [&](int a, int b, const auto& block) {
      visit(spring.entry, nodes[a], nodes[b], block);
    });
  }
}

} // namespace fissura::detail
