#pragma once

#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// Collective. The tractions that an earlier Dirichlet condition overrules.
template <int dim>
std::vector<std::string> overruled_loads(const DiscreteModel<dim>& problem, double end_time);

} // namespace fissura::detail
