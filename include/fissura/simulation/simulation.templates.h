#pragma once

#include <fissura/simulation/save_and_restore.h>
#include <fissura/simulation/simulation.h>
#include <fissura/simulation/step_control.h>

namespace fissura {

template <int dim>
SimulationBase<dim>::SimulationBase(std::shared_ptr<const Mesh<dim>> mesh, Model model,
                                    SolverOptions options)
    : stepper_(
          std::make_unique<detail::Stepper<dim>>(std::move(mesh), std::move(model), options,
                                                 [this](CouplingStep& step) { couple(step); })) {}

template <int dim>
SimulationBase<dim>::SimulationBase(MeshData data, const Model& model, SolverOptions options,
                                    MPI_Comm comm)
    : SimulationBase(std::make_shared<const Mesh<dim>>(
                         build_mesh<dim>(std::move(data), model.fracture_selections(), comm)),
                     model, options) {}

template <int dim>
SimulationBase<dim>::~SimulationBase() = default;

template <int dim>
void SimulationBase<dim>::add_observer(Observer& observer) {
  stepper_->reporter.add(observer);
}

template <int dim>
void SimulationBase<dim>::add_equation(const std::string& name,
                                       std::shared_ptr<AddedEquation<dim>> equation) {
  if (has_started())
    throw InputError("Add the equation '" + name + "' before the simulation starts.");
  stepper_->add_equation(name, std::move(equation));
}

template <int dim>
void SimulationBase<dim>::prepare(const Schedule& schedule) {
  const auto course =
      schedule.intervals.empty() ? detail::Course::steady : detail::Course::transient;
  if (!has_started() && stepper_->course != course)
    stepper_->prepare(schedule.step_ends(), course);
  stepper_->control_errors(schedule.tolerance.has_value());
}

template <int dim>
void SimulationBase<dim>::start() {
  if (stepper_->has_started)
    return;
  stepper_->solve_start();
  stepper_->accept_step();
  stepper_->report_steps();
  stepper_->check_fronts();
}

template <int dim>
void SimulationBase<dim>::advance_to(double end) {
  if (!(end > time()) || !std::isfinite(end))
    throw InputError(concat("Cannot step from t = ", time(), " s to t = ", end, " s."));
  const Schedule schedule{{{end, end}}, stepper_->stops()};
  prepare(schedule);
  start();
  detail::StepControl<dim> control(*stepper_, schedule, {});
  for (const double stop : detail::ends_after(time(), detail::step_ends_of(*stepper_, schedule)))
    if (!same_time(stop, end))
      control.step_to(stop);
  control.step_to(end);
}

template <int dim>
void SimulationBase<dim>::run(const Schedule& schedule) {
  Schedule with_stops = schedule;
  for (const double stop : stepper_->stops())
    with_stops.stops.push_back(stop);
  prepare(with_stops);
  std::vector<double> ends = detail::step_ends_of(*stepper_, with_stops);
  detail::StepControl<dim> control(*stepper_, schedule, ends);
  ends = detail::ends_after(time(), std::move(ends));
  stepper_->reporter.plan(ends);
  start();
  for (const double end : ends)
    control.step_to(end);
}

template <int dim>
void SimulationBase<dim>::set_model(Model model) {
  stepper_->set_model(std::move(model));
}

template <int dim>
void SimulationBase<dim>::reduce_strength(double factor) {
  if (!(factor > 0) || !model().has_mechanics())
    throw InputError("A reduction of strength needs mechanics, and a positive factor.");
  start();
  stepper_->reduce_strength(factor);
}

template <int dim>
void SimulationBase<dim>::count_displacements_from(NodalVectors<dim> origin) {
  stepper_->mechanics.solid.history.now.origin = std::move(origin);
}

template <int dim>
std::vector<SupportForces> SimulationBase<dim>::support_forces() const {
  return stepper_->mechanics.support_forces();
}

template <int dim>
const Model& SimulationBase<dim>::model() const {
  return stepper_->model;
}

template <int dim>
std::shared_ptr<const Mesh<dim>> SimulationBase<dim>::shared_mesh() const {
  return stepper_->given_mesh;
}

template <int dim>
Snapshot SimulationBase<dim>::snapshot() const {
  return detail::take_snapshot(*stepper_);
}

template <int dim>
void SimulationBase<dim>::restore(const Snapshot& snapshot) {
  detail::restore_snapshot(snapshot, *stepper_);
}

template <int dim>
bool SimulationBase<dim>::has_started() const {
  return stepper_->has_started;
}

template <int dim>
double SimulationBase<dim>::time() const {
  return stepper_->clock.now.time;
}

template <int dim>
const Mesh<dim>& SimulationBase<dim>::mesh() const {
  return *stepper_->mesh;
}

template <int dim>
Solution<dim> SimulationBase<dim>::solution() const {
  return stepper_->solution();
}

template <int dim>
const SolverWork& SimulationBase<dim>::total_work() const {
  return stepper_->reporter.total_work;
}

template <int dim>
const PhaseTimes& SimulationBase<dim>::times() const {
  return stepper_->reporter.times;
}

} // namespace fissura
