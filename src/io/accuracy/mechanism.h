#pragma once

#include "indicator.h"

#include <fissura/simulation/solution.h>

namespace fissura::detail {

/// By owned rock cell.
template <int dim>
std::vector<double> plastic_strains(const Solution<dim>& solution) {
  std::vector<double> strains(solution.mesh().rock_layout.n_owned);
  for (Index c = 0; c < count(strains); ++c)
    strains[c] = solution.plastic_strain(c);
  return strains;
}

/// Collective. A limit load converges fastest on cells that share the mechanism's strain evenly
/// (Martin 2011). That is the plastic strain since these `earlier` ones, if there are any.
template <int dim>
Indicator mechanism_indicator(const Solution<dim>& solution, const std::vector<double>& earlier) {
  const Mesh<dim>& mesh = solution.mesh();
  Indicator indicator{"mechanism", 1, 1};
  for (Index c = 0; c < mesh.rock_layout.n_owned; ++c)
    if (const double strain = solution.plastic_strain(c) - (earlier.empty() ? 0 : earlier[c]);
        strain > 0)
      indicator.cells.push_back(
          {dim, mesh.rock[c].tag.number, strain * mesh.shape(mesh.rock[c]).measure});
  indicator.cells = gather_records(indicator.cells, mesh.comm);
  indicator.error = indicator.cells.empty() ? 0 : 1;
  return indicator;
}

} // namespace fissura::detail
