#pragma once

// From a case to its simulation.

#include "../accuracy/first_mesh.h"

#include <fissura/base/time_table.h>
#include <fissura/io/case/case_file.h>
#include <fissura/mesh/whole_fractures.h>
#include <fissura/simulation/simulation.h>

namespace fissura::detail {

/// Where only the end is stated, it may lie long after all has happened. So results are also judged
/// soon after the start and after a few switches, unless output times say what matters. When a
/// tracer arrives, nobody knows beforehand. A new crack is at first smaller than any cell.
inline std::vector<double> early_times(const Case& description) {
  constexpr Index most_switches = 4;
  constexpr int n_halvings = 6;
  const bool has_tracer = description.model.initial_concentration.is_set();
  const double end = description.schedule.end(), step = description.schedule.intervals[0].step;
  const std::vector<double> outputs = description.output.times.value_or(std::vector<double>());
  if (!has_tracer &&
      (description.model.has_intact_surfaces() ||
       std::any_of(outputs.begin(), outputs.end(), [&](double t) { return t > 0 && t < end; })))
    return {};
  std::vector<double> switches = description.model.stops(), times;
  sort_unique(switches);
  if (count(switches) > most_switches)
    switches.clear();
  const int per_halving = has_tracer ? 2 : 1;
  switches.insert(switches.begin(), 0);
  double last = -HUGE_VAL;
  for (const double start : switches) {
    // The times after the one before serve a switch that follows it closely.
    if (start < 0 || start - last < step / 8)
      continue;
    last = start;
    for (int k = 1; k <= n_halvings * per_halving; ++k)
      times.push_back(start + step * std::exp2(-1.0 * k / per_halving));
  }
  return times;
}

/// With stops at the output times, and at those of the tables. See step_tolerance() for the `pass`.
inline Schedule schedule_of(const Case& description, int pass = 0) {
  Schedule schedule = description.schedule;
  schedule.tolerance =
      schedule.intervals.empty() ? std::nullopt : step_tolerance(description, pass);
  std::vector<double> outputs = description.output.times.value_or(std::vector<double>());
  for (const double time : outputs)
    if (time < 0)
      throw InputError(concat("output.times: ", time, " s lies before the start."));
  for (const auto& times : {description.model.stops(), outputs})
    schedule.stops.insert(schedule.stops.end(), times.begin(), times.end());
  if (!schedule.reports_all_steps)
    return schedule;
  for (const double time : early_times(description))
    schedule.stops.push_back(time);
  // Rates are means over a step. A short one before each output makes them the rates of that time.
  constexpr double last_share = 0.02;
  const std::vector<double> ends = schedule.step_ends();
  outputs.push_back(schedule.end());
  std::sort(outputs.begin(), outputs.end());
  for (Index i = 0; i < count(outputs) && outputs[i] <= schedule.end(); ++i) {
    const auto at = std::partition_point(ends.begin(), ends.end(),
                                         [&](double end) { return is_after(outputs[i], end); });
    const double before = at == ends.begin() ? 0 : *(at - 1), last = last_share * outputs[i];
    if (outputs[i] - before > 2 * last && last > 0)
      schedule.stops.push_back(outputs[i] - last);
  }
  return schedule;
}

/// Collective. With this `order`, or at 0 with the one that suits the mesh.
template <int dim>
SolverOptions solver_of(const Case& description, const Mesh<dim>& mesh, int order = 0) {
  SolverOptions solver = description.solver;
  if (order == 0)
    order = order_for(description, WholeFractures(mesh).size(), mesh.rock_layout.n_global);
  if (solver.mechanics.order == 0)
    solver.mechanics.order = order;
  solver.transport.has_fronts_between_rocks |=
      description.accuracy.control != Accuracy::Control::as_given;
  return solver;
}

inline bool ignores_initial_head(const Case& description) {
  const Model& model = description.model;
  return description.schedule.intervals.empty() && model.has_flow() && model.initial.n_forms() > 0;
}

inline Model model_of(const Case& description, std::vector<std::string>& notes) {
  Model model = description.model;
  notes.insert(notes.end(), description.notes.begin(), description.notes.end());
  for (const GrowthPlane& plane : description.mesh.growth_planes)
    model.growth_regions.push_back(plane.region);
  if (ignores_initial_head(description)) {
    model.initial = model.initial_fractures = {};
    notes.emplace_back("Without 'time' the flow is steady, so 'initial' is not used.");
  }
  return model;
}

/// Collective.
template <int dim>
std::shared_ptr<const Mesh<dim>> mesh_of(const Case& description, MeshData data, MPI_Comm comm) {
  return std::make_shared<const Mesh<dim>>(build_mesh<dim>(std::move(data),
                                                           description.model.fracture_selections(),
                                                           comm, description.mesh.partitioner));
}

/// Collective.
template <int dim>
std::unique_ptr<SimulationBase<dim>> simulation_of(std::shared_ptr<const Mesh<dim>> mesh,
                                                   const Model& model,
                                                   const SolverOptions& solver) {
  if (solver.coupling.method == CouplingMethod::fixed_stress)
    return std::make_unique<Simulation<dim, FixedStress>>(mesh, model, solver);
  if (solver.coupling.method == CouplingMethod::newton)
    return std::make_unique<Simulation<dim, NewtonCoupler>>(mesh, model, solver);
  return std::make_unique<Simulation<dim>>(mesh, model, solver);
}

} // namespace fissura::detail
