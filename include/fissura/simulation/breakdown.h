#pragma once

#include <fissura/discretization/flow/wells/well_equations.h>
#include <fissura/simulation/solution.h>

namespace fissura::detail {

// A well is not meshed, so the stress around its bore is Kirsch's. It stays shut off from an intact
// surface until that stress reaches the rock's tensile strength. All functions are collective.

/// Before a step that ends at `time`: sets the Breakage::breakdown_heads of the cells that a well
/// is open to for the first time, from the solution's stress.
template <int dim>
void find_breakdown_heads(const Solution<dim>& solution, const WellEquations<dim>& wells,
                          double time, Breakage& breakage);

/// A well has reached such a head within a step.
struct Breakdown {
  double share;             ///< Of the step, about, that lay before it.
  bool was_imminent;        ///< Whether the step began with the head all but there.
  std::vector<Index> cells; ///< Owned ones, which it breaks into.
  std::string message;
};

/// After the solve of a step that began with the `old` state.
template <int dim>
std::optional<Breakdown> find_breakdown(const Solution<dim>& solution,
                                        const WellEquations<dim>& wells, const FlowState& old);

template <int dim>
void break_in(const Mesh<dim>& mesh, const Breakdown& breakdown, Breakage& breakage);

} // namespace fissura::detail
