#pragma once

#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// Collective. In lines of text: which fractures each well cuts, and which wells those connect.
template <int dim>
std::string describe_wells(const DiscreteModel<dim>& problem);

} // namespace fissura::detail
