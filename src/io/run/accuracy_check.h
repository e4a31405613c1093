#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/io/case/case_file.h>

namespace fissura::detail {

/// Collective. What the cells and the steps of a case cannot resolve: each with the likely size of
/// the error, and the key to change. It needs no solve.
template <int dim>
std::vector<std::string> accuracy_notes(const DiscreteModel<dim>& problem, const Case& description,
                                        const Schedule& schedule);

} // namespace fissura::detail
