#pragma once

#include <fissura/simulation/flow.h>

namespace fissura::detail {

/// Collective. Whether any cell or well takes up fluid as its head rises.
template <int dim>
bool stores_fluid(const DiscreteModel<dim>& problem) {
  const auto stores = [](const CellProperties<dim>& p) {
    return p.storativity > 0 || p.specific_yield > 0 || p.biot > 0;
  };
  const CellMaterials<dim>& materials = problem.materials;
  const auto& wells = problem.model.wells;
  return any_rank(materials.variation().storage ||
                      std::any_of(materials.rock.begin(), materials.rock.end(), stores) ||
                      std::any_of(materials.fractures.begin(), materials.fractures.end(), stores) ||
                      std::any_of(wells.begin(), wells.end(),
                                  [](const Well& well) { return well.storage > 0; }),
                  problem.mesh.comm);
}

/// Collective, for a run with steps. Without storage the flow is steady from the first instant.
/// Throws InputError if that discards the initial head. Where the flow only `carries` something,
/// any head within the range of the steady ones is taken as a mere guess.
template <int dim>
void refuse_missing_storage(const DiscreteModel<dim>& problem, const SolverOptions::Flow& options,
                            bool carries) {
  constexpr double instant = 1e-6, most_share = 0.01;
  const Mesh<dim>& mesh = problem.mesh;
  if (!problem.model.has_flow() || problem.model.initial.n_forms() == 0 || stores_fluid(problem))
    return;
  DiscreteModel<dim> later(mesh, problem.model);
  later.set_time(instant);
  Reporter unheard(mesh.comm);
  Flow<dim> flow(later, options, unheard);
  flow.set_up();
  flow.state.now = flow.state.old = flow.initial_state();
  const Deformation undeformed = later.undeformed();
  flow.begin_step(HUGE_VAL, undeformed);
  flow.solve_alone(undeformed);

  const std::vector<double>&given = flow.state.old.heads.rock, &steady = flow.state.now.heads.rock;
  const ValueRange traces = range_of(flow.state.now.traces);
  std::array bounds{traces.highest, -traces.lowest};
  reduce_each(bounds, MPI_MAX, mesh.comm);
  double jump = 0;
  for (Index c = 0; c < count(given); ++c)
    if (!later.materials.rock[c].is_excavated)
      jump = std::max(jump, carries ? std::max(given[c] - bounds[0], -bounds[1] - given[c])
                                    : std::abs(given[c] - steady[c]));
  jump = max_over_ranks(jump, mesh.comm);
  if (jump > most_share * (bounds[0] + bounds[1]) + 1e-6 * (1 + std::abs(bounds[0])))
    throw InputError(
        concat("Nothing stores fluid, so the head would leave its initial value at once, by up to ",
               jump, " m. Give the rock a 'storativity'",
               problem.materials.has_water_table() ? " or a 'specific_yield'" : "",
               "; with 'physics: flow' its modulus gives none. For a flow that is steady at each "
               "time, leave out the 'initial' head."));
}

} // namespace fissura::detail
