#include "stepper.h"

namespace fissura::detail {
namespace {

/// The inner solvers must resolve what the coupling is asked to judge.
SolverOptions checked_and_tightened(SolverOptions options, const Model& model) {
  model.check();
  for (const double tolerance :
       {options.coupling.tolerance, options.mechanics.tolerance, options.flow.tolerance})
    if (!(tolerance > 0 && tolerance < 1))
      throw InputError(
          concat("solver: a tolerance must lie between 0 and 1, not ", tolerance, "."));
  if (options.coupling.max_iterations < 1)
    throw InputError("solver.coupling.max_iterations must be at least 1.");
  if (model.physics == Physics::coupled) {
    const double coupling = options.coupling.tolerance;
    options.flow.tolerance = std::min(options.flow.tolerance, std::max(1e-4 * coupling, 1e-14));
    options.mechanics.tolerance =
        std::min(options.mechanics.tolerance, std::max(1e-2 * coupling, 1e-13));
  }
  return options;
}

/// The residuals that are above the tolerance.
std::string describe_excess(const CouplingResiduals& residuals, double tolerance) {
  std::vector<std::string> parts;
  for (const auto& [value, name] : {std::pair(residuals.rock, "rock heads"),
                                    {residuals.fractures, "fracture heads"},
                                    {residuals.aperture, "apertures"}})
    if (!(value <= tolerance))
      parts.push_back(concat(value, " (", name, ")"));
  return join(parts);
}

} // namespace

template <int dim>
Stepper<dim>::Stepper(std::shared_ptr<const Mesh<dim>> shared_mesh, Model given,
                      const SolverOptions& settings, std::function<void(CouplingStep&)> couple)
    : mesh(std::move(shared_mesh)), model(std::move(given)),
      options(checked_and_tightened(settings, model)), problem(*mesh, model),
      couple_(std::move(couple)) {
  auto& deformation = state.deformation;
  for (auto* values : {&state.heads.rock, &state.head_rates.rock, &deformation.rock_volume_strain})
    values->resize(mesh->rock.size());
  for (auto* values :
       {&state.heads.fractures, &state.head_rates.fractures, &deformation.fracture_volume_strain,
        &deformation.aperture, &deformation.contact_pressure, &deformation.closed,
        &deformation.held, &deformation.sliding, &deformation.propping,
        &deformation.contact_compliance})
    values->resize(mesh->fractures.size());
  state.shear_traction.resize(mesh->fractures.size());
  state.initial_contact_pressure.resize(mesh->fractures.size());
  state.displacement.resize(mesh->nodes.size());
  set_up_subproblems();
}

template <int dim>
void Stepper<dim>::set_up_subproblems() {
  state.contact_forces.clear();
  const std::optional<State<dim>> kept = has_started ? std::optional(state) : std::nullopt;
  take_undeformed_apertures();
  take_given_heads();
  if (model.has_flow()) {
    flow_.emplace(problem, options.flow, state, old, log_for("flow"));
    flow_->set_initial_heads();
  }
  if (kept)
    state = *kept;
  if (model.has_mechanics()) {
    mechanics_.emplace(problem, options.mechanics, state, log_for("mechanics"));
    mechanics_->begin_step();
  }
}

template <int dim>
SolverLog Stepper<dim>::log_for(const char* solver) {
  const auto heartbeat = [this, solver] {
    const ProgressReport report{state.step, state.time, step_work.coupling_iterations + 1, solver,
                                ++n_heartbeats_};
    for (Observer* observer : observers)
      observer->on_progress(report);
  };
  return {work_, times, heartbeat, [this](const std::string& message) { say(message); }};
}

template <int dim>
void Stepper<dim>::set_model(Model given) {
  if (given.physics != model.physics)
    throw InputError("A simulation cannot change its physics. Make a new one on the same mesh.");
  given.check();
  const State<dim> kept = state;
  const auto swap_in = [&] {
    std::swap(model, given);
    problem.materials.reload();
    problem.boundaries = assign_boundaries(*mesh, model);
    set_up_subproblems();
  };
  try {
    swap_in();
  } catch (...) {
    state = kept;
    swap_in();
    throw;
  }
}

template <int dim>
void Stepper<dim>::attempt(int step, double time, const std::function<void()>& work) {
  old = state;
  state.step = step;
  state.time = time;
  step_work = work_ = {};
  n_heartbeats_ = 0;
  allow_inexact_solves(0);
  try {
    work();
  } catch (const Runaway& error) {
    undo_step();
    throw Runaway(concat("No equilibrium in step ", step, " (t = ", time, " s). ", error.what()));
  } catch (const ConvergenceError& error) {
    undo_step();
    throw ConvergenceError(
        concat("No convergence in step ", step, " (t = ", time, " s). ", error.what()));
  } catch (...) {
    undo_step();
    throw;
  }
}

template <int dim>
void Stepper<dim>::solve_start() {
  const bool is_steady = flow_ && model.initial.n_forms() == 0;
  attempt(0, 0, [&] {
    if (is_steady) {
      flow_->begin_step(step_size());
      flow_->solve_alone();
    }
    if (is_steady && mechanics_ && problem.materials.flow_depends_on_aperture()) {
      old = state;
      return iterate();
    }
    if (mechanics_)
      solve(state.heads);
    report_iteration({});
  });
  problem.materials.adopt_initial_heads(state.heads.rock, state.heads.fractures);
  has_started = true;
}

template <int dim>
void Stepper<dim>::solve_step(double time) {
  attempt(state.step + 1, time, [&] {
    {
      const TimedPhase phase(times, "materials");
      problem.materials.set_time(time);
    }
    if (flow_)
      flow_->begin_step(step_size());
    if (mechanics_)
      mechanics_->begin_step();
    if (flow_ && mechanics_)
      return iterate();
    if (flow_) {
      take_undeformed_apertures();
      flow_->solve_alone();
    } else {
      take_given_heads();
      solve(state.heads);
    }
    report_iteration({});
  });
  for (const auto part : {&Heads::rock, &Heads::fractures})
    for (std::size_t c = 0; c < (state.heads.*part).size(); ++c)
      (state.head_rates.*part)[c] = ((state.heads.*part)[c] - (old.heads.*part)[c]) / step_size();
}

template <int dim>
void Stepper<dim>::iterate() {
  stopping_test_.emplace(old.heads, options.flow.tolerance, comm(), state.step == 0);
  is_accepted_ = false;
  couple_(*this);
  if (!is_accepted_)
    throw ConvergenceError("The coupler returned before an iterate was accepted.");
}

template <int dim>
double Stepper<dim>::step_size() const {
  return state.step == 0 ? HUGE_VAL : state.time - old.time;
}

template <int dim>
double Stepper<dim>::dot(const Heads& a, const Heads& b) const {
  const auto sum = [](const double* x, const double* y, Index n) {
    return std::transform_reduce(x, x + n, y, 0.0);
  };
  const Index n_rock = mesh->rock_layout.n_owned, n_fractures = mesh->fracture_layout.n_owned;
  double rock = sum(a.rock.data(), b.rock.data(), n_rock);
  double fractures = sum(a.fractures.data(), b.fractures.data(), n_fractures);
  if (const std::size_t split = mesh->rock.size() * (dim + 1); !a.sides.empty()) {
    rock += sum(a.sides.data(), b.sides.data(), n_rock * (dim + 1)) / (dim + 1);
    fractures += sum(a.sides.data() + split, b.sides.data() + split, n_fractures * dim) / dim;
  }
  fractures += sum(a.blocks.data(), b.blocks.data(), std::min(count(a.blocks), count(b.blocks)));
  const double weight = std::sqrt(static_cast<double>(mesh->rock_layout.n_global) /
                                  std::max(1LL, mesh->fracture_layout.n_global));
  return sum_over_ranks(rock + weight * fractures, comm());
}

template <int dim>
void Stepper<dim>::allow_inexact_solves(double reduction) {
  if (flow_ && mechanics_)
    flow_->reduction = mechanics_->reduction = reduction;
}

template <int dim>
CouplingResiduals Stepper<dim>::measure(const Heads& iterate) {
  std::vector<double> aperture = state.deformation.aperture;
  for (Index c = 0; c < count(aperture); ++c) {
    const auto& p = problem.materials.fractures[c];
    aperture[c] = std::max({aperture[c], p.min_aperture, 0.01 * p.width});
  }
  CouplingResiduals residuals = stopping_test_->measure(iterate, state.heads, aperture);
  // Where β is far above the true storage, heads that are all but right can still hide much fluid.
  // That may be ten times the tolerance, and asks for at most two more digits of the heads.
  residuals.fractures = std::max(
      residuals.fractures, std::min({flow_->mass_error() / 10,
                                     100 * std::max(residuals.rock, residuals.fractures), 1.0}));
  residuals.aperture = std::max(residuals.aperture, mechanics_->anchor_force());
  return residuals;
}

template <int dim>
bool Stepper<dim>::accepts(const Heads& iterate) {
  const double tolerance = options.coupling.tolerance;
  CouplingResiduals residuals = measure(iterate);
  if (const double reduction = flow_->reduction; reduction > 0 && residuals.within(tolerance) &&
                                                 !(mechanics_->is_exact() && flow_->is_exact())) {
    allow_inexact_solves(0);
    if (!mechanics_->is_exact())
      solve(iterate);
    flow_->solve_again(iterate);
    allow_inexact_solves(reduction);
    residuals = measure(iterate);
  }
  report_iteration(residuals);
  is_accepted_ = residuals.within(tolerance);
  if (!is_accepted_ && step_work.coupling_iterations >= options.coupling.max_iterations)
    throw ConvergenceError(concat(
        "After ", step_work.coupling_iterations, " coupling iterations the relative error is ",
        describe_excess(residuals, tolerance), "; the tolerance is ", tolerance, "."));
  if (is_accepted_)
    state.heads.blocks.clear();
  return is_accepted_;
}

template <int dim>
const Deformation& Stepper<dim>::solve(const Heads& heads) {
  if (state.step == 0)
    problem.materials.adopt_initial_heads(heads.rock, heads.fractures);
  return mechanics_->solve(heads);
}

template <int dim>
Stabilization Stepper<dim>::fixed_stress_stabilization() {
  return mechanics_->fixed_stress_stabilization();
}

template <int dim>
const std::vector<FractureResponse>& Stepper<dim>::fracture_responses() {
  return mechanics_->fracture_responses();
}

template <int dim>
void Stepper<dim>::take_undeformed_apertures() {
  for (Index c = 0; c < count(mesh->fractures); ++c)
    state.deformation.aperture[c] = problem.materials.fractures[c].width;
}

template <int dim>
void Stepper<dim>::take_given_heads() {
  collectively(comm(), [&] {
    for (Index c = 0; c < count(mesh->rock); ++c)
      state.heads.rock[c] = model.head(model.initial, mesh->site(mesh->rock[c], state.time));
    for (Index c = 0; c < count(mesh->fractures); ++c)
      state.heads.fractures[c] =
          model.head(model.initial, mesh->site(mesh->fractures[c], state.time));
  });
}

template <int dim>
GlobalIndex Stepper<dim>::closed_cells() const {
  GlobalIndex n_closed = 0;
  for (Index c = 0; c < mesh->fracture_layout.n_owned; ++c)
    n_closed += Solution<dim>(problem, state).is_closed(c) ? 1 : 0;
  return sum_over_ranks(n_closed, comm());
}

template <int dim>
void Stepper<dim>::report_iteration(const CouplingResiduals& residuals) {
  work_.coupling_iterations = 1;
  step_work += work_;
  total_work += work_;
  const IterationReport report{
      state.step,    state.time, step_work.coupling_iterations, residuals, std::exchange(work_, {}),
      closed_cells()};
  for (Observer* observer : observers)
    observer->on_iteration(report);
}

template <int dim>
void Stepper<dim>::report_step() {
  const bool has_balance = flow_ && (state.step > 0 || model.initial.n_forms() == 0);
  const StepReport report{state.step,
                          state.time,
                          state.time - old.time,
                          step_work,
                          closed_cells(),
                          has_balance,
                          has_balance ? flow_->balance() : FluidBalance()};
  for (Observer* observer : observers)
    observer->on_step(report);
}

template <int dim>
void Stepper<dim>::say(const std::string& message) const {
  for (Observer* observer : observers)
    observer->on_message(message);
}

template class Stepper<2>;
template class Stepper<3>;

} // namespace fissura::detail
