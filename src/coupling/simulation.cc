#include <fissura/coupling/simulation.h>

#include "flow.h"
#include "mechanics.h"

namespace fissura {
namespace {

/// The inner solvers must resolve what the coupling is asked to judge.
SolverOptions checked_and_tightened(SolverOptions options, const Model& model) {
  for (const double tolerance :
       {options.coupling.tolerance, options.mechanics.tolerance, options.flow.tolerance})
    if (!(tolerance > 0 && tolerance < 1))
      throw InputError(concat("solver: a tolerance must lie between 0 and 1, not ", tolerance, "."));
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

Model checked(Model model) {
  model.check();
  return model;
}

} // namespace

template <int dim>
class SimulationBase<dim>::Stepper : public CouplingStep, private MechanicsSubproblem {
public:
  Stepper(SimulationBase& owner, std::shared_ptr<const Mesh<dim>> shared_mesh, Model given,
          const SolverOptions& options)
      : mesh(std::move(shared_mesh)), model(checked(std::move(given))), problem(*mesh, model),
        owner_(owner), options_(checked_and_tightened(options, model)) {
    const std::size_t n_rock = mesh->rock.size(), n_fractures = mesh->fractures.size();
    state.heads.rock.resize(n_rock);
    state.heads.fractures.resize(n_fractures);
    state.displacement.resize(mesh->nodes.size());
    auto& deformation = state.deformation;
    deformation.rock_dilation.resize(n_rock);
    for (auto* values : {&deformation.fracture_dilation, &deformation.aperture,
                         &deformation.contact_pressure, &deformation.closed})
      values->resize(n_fractures);
    take_undeformed_apertures();
    take_given_heads();
    if (model.has_flow()) {
      flow_.emplace(problem, options_.flow, state, old_, work_, times);
      flow_->set_initial_heads();
    }
    if (model.has_mechanics()) {
      mechanics_.emplace(problem, options_.mechanics, state, work_, times);
      mechanics_->begin_step();
    }
  }

  void start() {
    if (has_started_)
      return;
    const bool is_steady = flow_ && model.initial.n_forms() == 0;
    take_step(0, 0, is_steady, [&] {
      if (is_steady) {
        flow_->begin_step(step_size());
        flow_->solve_alone();
      }
      if (is_steady && mechanics_ && problem.materials.flow_depends_on_aperture()) {
        old_ = state;
        iterate();
      } else {
        if (mechanics_)
          solve(state.heads);
        report_iteration({});
      }
      problem.materials.adopt_initial_heads(state.heads.rock, state.heads.fractures);
    });
    has_started_ = true;
  }

  void advance_to(double time) {
    start();
    if (!(time > state.time) || !std::isfinite(time))
      throw InputError(concat("Cannot step from t = ", state.time, " s to t = ", time, " s."));
    take_step(state.step + 1, time, model.has_flow(), [&] {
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
  }

  MechanicsSubproblem& mechanics() override { return *this; }
  FlowSubproblem& flow() override { return *flow_; }
  const Heads& old_heads() const override { return old_.heads; }
  double step_size() const override {
    return state.step == 0 ? std::numeric_limits<double>::infinity() : state.time - old_.time;
  }

  MPI_Comm comm() const override { return mesh->comm; }

  double dot(const Heads& a, const Heads& b) const override {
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
    const double weight = std::sqrt(static_cast<double>(mesh->rock_layout.n_global) /
                                    std::max(1LL, mesh->fracture_layout.n_global));
    return sum_over_ranks(rock + weight * fractures, mesh->comm);
  }

  void allow_inexact_solves(double reduction) override {
    flow_->reduction = mechanics_->reduction = reduction;
  }

  bool accepts(const Heads& iterate) override {
    CouplingResiduals residuals = measure(iterate);
    if (const double reduction = flow_->reduction;
        reduction > 0 && residuals.within(options_.coupling.tolerance)) {
      allow_inexact_solves(0);
      solve(iterate);
      flow_->solve_again(iterate);
      allow_inexact_solves(reduction);
      residuals = measure(iterate);
    }
    report_iteration(residuals);
    is_accepted_ = residuals.within(options_.coupling.tolerance);
    if (!is_accepted_ && step_work_.coupling_iterations >= options_.coupling.max_iterations)
      throw ConvergenceError(concat(
          "After ", step_work_.coupling_iterations, " coupling iterations the residuals are ",
          residuals.rock, " (rock heads), ", residuals.fractures, " (fracture heads) and ",
          residuals.aperture, " (apertures); the tolerance is ", options_.coupling.tolerance, "."));
    return is_accepted_;
  }

  std::shared_ptr<const Mesh<dim>> mesh;
  Model model;
  DiscreteModel<dim> problem;
  State<dim> state;
  std::vector<Observer*> observers;
  SolverWork total_work;
  PhaseTimes times;

private:
  const Deformation& solve(const Heads& heads) override {
    if (state.step == 0)
      problem.materials.adopt_initial_heads(heads.rock, heads.fractures);
    return mechanics_->solve(heads);
  }

  Stabilization fixed_stress_stabilization() const override {
    return mechanics_->fixed_stress_stabilization();
  }

  const std::vector<FractureResponse>& fracture_responses() override {
    return mechanics_->fracture_responses();
  }

  CouplingResiduals measure(const Heads& iterate) {
    std::vector<double> aperture = state.deformation.aperture;
    for (Index c = 0; c < count(aperture); ++c) {
      const auto& p = problem.materials.fractures[c];
      aperture[c] = std::max({aperture[c], p.min_aperture, 0.01 * p.width});
    }
    return stopping_test_->measure(iterate, state.heads, aperture);
  }

  void take_undeformed_apertures() {
    for (Index c = 0; c < count(mesh->fractures); ++c)
      state.deformation.aperture[c] = problem.materials.fractures[c].width;
  }

  void take_given_heads() {
    collectively(mesh->comm, [&] {
      for (Index c = 0; c < count(mesh->rock); ++c)
        state.heads.rock[c] = model.head(model.initial, mesh->site(mesh->rock[c], state.time));
      for (Index c = 0; c < count(mesh->fractures); ++c)
        state.heads.fractures[c] =
            model.head(model.initial, mesh->site(mesh->fractures[c], state.time));
    });
  }

  void iterate() {
    stopping_test_.emplace(old_.heads, options_.flow.tolerance, mesh->comm);
    is_accepted_ = false;
    owner_.couple(*this);
    if (!is_accepted_)
      throw ConvergenceError("The coupler returned before an iterate was accepted.");
  }

  template <class Solve>
  void take_step(int step, double time, bool has_balance, Solve solve_step) {
    old_ = state;
    state.step = step;
    state.time = time;
    step_work_ = work_ = {};
    if (flow_ && mechanics_)
      allow_inexact_solves(0);
    try {
      solve_step();
    } catch (const ConvergenceError& error) {
      state = old_;
      throw ConvergenceError(
          concat("No convergence in step ", step, " (t = ", time, " s). ", error.what()));
    } catch (const InputError&) {
      state = old_;
      throw;
    }
    const StepReport report{step,           time,        time - old_.time, step_work_,
                            closed_cells(), has_balance, has_balance ? flow_->balance() : FluidBalance()};
    for (Observer* observer : observers)
      observer->on_step(report);
  }

  GlobalIndex closed_cells() const {
    GlobalIndex n_closed = 0;
    for (Index c = 0; c < mesh->fracture_layout.n_owned; ++c)
      n_closed += Solution<dim>(problem, state).is_closed(c) ? 1 : 0;
    return sum_over_ranks(n_closed, mesh->comm);
  }

  void report_iteration(const CouplingResiduals& residuals) {
    work_.coupling_iterations = 1;
    step_work_ += work_;
    total_work += work_;
    const IterationReport report{state.step, state.time,  step_work_.coupling_iterations,
                                 residuals,  std::exchange(work_, {}), closed_cells()};
    for (Observer* observer : observers)
      observer->on_iteration(report);
  }

  SimulationBase& owner_;
  SolverOptions options_;
  State<dim> old_;
  SolverWork work_, step_work_; ///< Of the present iteration and step.
  std::optional<detail::Flow<dim>> flow_;
  std::optional<detail::Mechanics<dim>> mechanics_;
  std::optional<StoppingTest> stopping_test_;
  bool has_started_ = false;
  bool is_accepted_ = false;
};

template <int dim>
SimulationBase<dim>::SimulationBase(std::shared_ptr<const Mesh<dim>> mesh, Model model,
                                    SolverOptions options)
    : stepper_(std::make_unique<Stepper>(*this, std::move(mesh), std::move(model), options)) {}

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
  stepper_->observers.push_back(&observer);
}

template <int dim>
void SimulationBase<dim>::start() {
  stepper_->start();
}

template <int dim>
void SimulationBase<dim>::advance_to(double time) {
  stepper_->advance_to(time);
}

template <int dim>
void SimulationBase<dim>::run(const Schedule& schedule) {
  std::vector<double> ends = schedule.step_ends();
  ends.erase(ends.begin(), std::find_if(ends.begin(), ends.end(), [&](double end) {
               return end > time() && !same_time(end, time());
             }));
  for (Observer* observer : stepper_->observers)
    observer->on_plan(ends);
  start();
  for (const double end : ends)
    advance_to(end);
}

template <int dim>
double SimulationBase<dim>::time() const {
  return stepper_->state.time;
}

template <int dim>
const Mesh<dim>& SimulationBase<dim>::mesh() const {
  return *stepper_->mesh;
}

template <int dim>
Solution<dim> SimulationBase<dim>::solution() const {
  return {stepper_->problem, stepper_->state};
}

template <int dim>
const SolverWork& SimulationBase<dim>::total_work() const {
  return stepper_->total_work;
}

template <int dim>
const PhaseTimes& SimulationBase<dim>::times() const {
  return stepper_->times;
}

template class SimulationBase<2>;
template class SimulationBase<3>;

} // namespace fissura
