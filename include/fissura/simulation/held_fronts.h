#pragma once

#include <fissura/base/errors.h>
#include <fissura/base/exchange.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/mesh/whole_fractures.h>

namespace fissura::detail {

/// Collective. The whole fractures that have broken up to their rim within the rock, ascending.
template <int dim>
std::vector<Index> held_fronts(const DiscreteModel<dim>& problem, const WholeFractures& wholes) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<Index> held;
  for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c)
    for (int k = 0; k < dim; ++k)
      if (const auto& walls = mesh.fractures[c].walls;
          walls[0][k] == walls[1][k] && problem.breakage.broken_share(c) > 0.5)
        held.push_back(wholes.of[c]);
  sort_unique(held);
  sort_unique(held = gather_to_all(held, mesh.comm));
  return held;
}

inline bool is_growth_plane(const Model& model, const WholeFractures& wholes, Index fracture) {
  const auto& planes = model.growth_regions;
  return std::find(planes.begin(), planes.end(), wholes.regions[fracture]) != planes.end();
}

/// What to tell of a held front. Throws InputError if it is that of a growth plane.
inline std::string tell_of_held_front(const Model& model, const WholeFractures& wholes,
                                      Index fracture, double time) {
  const std::string event = concat("At t = ", time, " s, fracture ", wholes.describe(fracture),
                                   " has broken up to the rim of its ");
  if (is_growth_plane(model, wholes, fracture))
    throw InputError(event + "growth plane. Raise its radius in mesh.growth_planes, and keep the "
                             "domain's boundaries well beyond that.");
  return event + "intact surface, which holds it there from now on.";
}

} // namespace fissura::detail
