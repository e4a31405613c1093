#pragma once

#include <fissura/base/sort_unique.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/opposed_loads.h>

namespace fissura::detail {

/// Collective. Calls visit(assignment, times) for each span between the periods of the boundary
/// entries, with those of the ascending `times` that lie in it.
template <int dim, class Visitor>
void for_each_layout(const DiscreteModel<dim>& problem, const std::vector<double>& times,
                     Visitor visit) {
  std::vector<double> ends{HUGE_VAL};
  for (const BoundaryCondition& entry : problem.model.boundaries)
    if (entry.during)
      ends.insert(ends.end(), entry.during->begin(), entry.during->end());
  sort_unique(ends);
  auto first = times.begin();
  for (const double end : ends) {
    const auto last = std::find_if(first, times.end(), [&](double t) { return is_after(t, end); });
    if (last != first)
      visit(ends.size() == 1 ? problem.boundaries
                             : assign_boundaries(problem.mesh, problem.model, *first),
            std::vector<double>(first, last));
    first = last;
  }
}

inline std::string name_of_boundary(const Model& model, Index i) {
  return model.boundaries[i].origin.empty() ? concat("boundaries.", i) : model.boundaries[i].origin;
}

} // namespace fissura::detail
