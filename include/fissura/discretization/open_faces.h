#pragma once

#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// An outer face, or the wall of an excavation.
template <int dim>
struct OpenFace {
  std::array<Index, dim> nodes;
  Vec<dim> normal; ///< Unit, out of the rock.
  Index trace;
};

/// Calls visit(OpenFace, conditions) for the local outer faces, and the walls that have conditions.
template <int dim, class Visitor>
void for_each_open_face(const DiscreteModel<dim>& problem, Visitor visit) {
  const Mesh<dim>& mesh = problem.mesh;
  for (Index f = 0; f < count(mesh.boundary); ++f)
    visit(OpenFace<dim>{mesh.boundary[f].nodes, mesh.boundary[f].normal, mesh.boundary[f].trace},
          problem.boundaries.faces[f]);
  const auto& walls = problem.boundaries.excavated;
  for (Index c = 0; c < count(mesh.rock) && !walls.empty(); ++c)
    for (int side = 0; side <= dim && !problem.materials.rock[c].is_excavated; ++side)
      if (const auto& cell = mesh.rock[c]; problem.excavation.drains(cell.traces[side]))
        if (const auto found = walls.find(cell.traces[side]); found != walls.end())
          visit(OpenFace<dim>{without(cell.nodes, side), mesh.shape(cell).side_normal(side),
                              found->first},
                found->second);
}

} // namespace fissura::detail
