#pragma once

#include <fissura/simulation/solution.h>

#include <iomanip>

namespace fissura::detail {

/// The states of the model's wells, out of those of earlier wells with these `names`. A new well
/// has a head of NaN, until the flow adopts the state.
inline std::vector<WellState> wells_by_name(const Model& model,
                                            const std::vector<std::string>& names,
                                            const std::vector<WellState>& states) {
  std::vector<WellState> matched;
  for (const Well& well : model.wells) {
    const auto at = std::find(names.begin(), names.end(), well.name) - names.begin();
    matched.push_back(at < count(states) ? states[at] : WellState{std::nan("")});
  }
  return matched;
}

/// Names a well whose rate has led to a pressure that no rock bears; empty if there is none.
template <int dim>
std::string overloaded_well(const Solution<dim>& solution) {
  constexpr double most_pressure = 1e9;
  for (Index i = 0; i < count(solution.wells()); ++i) {
    const Well& well = solution.model().wells[i];
    const double rate = solution.wells()[i].rate, pressure = solution.well_pressure(i);
    if (well.rate.is_set() && rate * pressure > 0 && std::abs(pressure) > most_pressure)
      return concat(well.description(), " would need a pressure of ", std::setprecision(3),
                    pressure, " Pa, as the rock cannot ", rate > 0 ? "take" : "yield",
                    " its rate of ", rate, " m3/s. Lower the rate, or give it a ",
                    rate > 0 ? "max" : "min", "_pressure.",
                    solution.model().has_intact_surfaces() && !solution.model().has_mechanics()
                        ? " Intact surfaces break only with 'physics: coupled'."
                        : "");
  }
  return "";
}

/// Empty unless a well had a rate in the middle of the last step, and no stage to take it.
template <int dim>
std::string shut_stages_note(const Solution<dim>& solution, Index number) {
  const Well& well = solution.model().wells[number];
  const double time = (solution.problem().materials.step_start() + solution.time()) / 2;
  const auto is_open = [&](const Stage& stage) { return includes(stage.during, time); };
  if (well.stages.empty() || !well.rate.is_set() || !includes(well.during, time) ||
      std::any_of(well.stages.begin(), well.stages.end(), is_open))
    return "";
  const Mesh<dim>& mesh = solution.mesh();
  if (well.rate.scalar(mesh.site_at(path_of<dim>(well, mesh.frame)[0], {}, time)) == 0)
    return "";
  return concat(
      "At t = ", time, " s, the well '", well.name,
      "' has a rate while all its stages are shut, so nothing enters. Check their 'during'.");
}

} // namespace fissura::detail
