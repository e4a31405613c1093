#pragma once

#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

template <int dim, class Cell>
const GivenHead& initial_head_of(const Model& model) {
  const bool is_fracture = std::is_same_v<Cell, typename Mesh<dim>::FractureCell>;
  return is_fracture && model.initial_fractures.n_forms() > 0 ? model.initial_fractures
                                                              : model.initial;
}

/// Collective. Model::initial at the centres of the local cells.
template <int dim>
Heads given_heads(const DiscreteModel<dim>& problem, double time) {
  const auto heads_of = [&](const auto& cells) {
    const GivenHead& given = initial_head_of<dim, std::decay_t<decltype(cells[0])>>(problem.model);
    std::vector<double> heads(cells.size());
    for (Index c = 0; c < count(cells); ++c)
      heads[c] = problem.model.head(given, problem.mesh.site(cells[c], time));
    return heads;
  };
  Heads heads;
  collectively(problem.mesh.comm, [&] {
    heads.rock = heads_of(problem.mesh.rock);
    heads.fractures = heads_of(problem.mesh.fractures);
  });
  return heads;
}

/// The initial head on a side, extrapolated from within its cell: exact for a linear head, and true
/// to a jump that lies on the side.
template <int dim, class Cell>
double initial_side_head(const DiscreteModel<dim>& problem, const Cell& cell, int side,
                         double centre_head) {
  constexpr double inset = 1e-6;
  const auto corners = problem.mesh.corners(cell.nodes);
  const Vec<dim> middle = centroid(without(corners, side));
  const Site site =
      problem.mesh.site_at(middle + inset * (centroid(corners) - middle), cell.tag, 0);
  const double near = problem.model.head(initial_head_of<dim, Cell>(problem.model), site);
  return near + inset / (1 - inset) * (near - centre_head);
}

} // namespace fissura::detail
