#pragma once

#include <fissura/coupling/newton_coupler.h>
#include <fissura/mesh/midside_nodes.h>
#include <fissura/simulation/added_equations.h>
#include <fissura/simulation/breakdown.h>
#include <fissura/simulation/coupled_step.h>
#include <fissura/simulation/fields/flow_fields.h>
#include <fissura/simulation/fields/mechanics_fields.h>
#include <fissura/simulation/fields/run_fields.h>
#include <fissura/simulation/heat.h>
#include <fissura/simulation/held_fronts.h>
#include <fissura/simulation/inner_tolerances.h>
#include <fissura/simulation/late_wells.h>
#include <fissura/simulation/mean_rates.h>
#include <fissura/simulation/monolithic_system.h>
#include <fissura/simulation/refusals/dropped_loads.h>
#include <fissura/simulation/refusals/frozen_water.h>
#include <fissura/simulation/refusals/idle_backfill.h>
#include <fissura/simulation/refusals/missing_storage.h>
#include <fissura/simulation/refusals/weightless_rock.h>
#include <fissura/simulation/schedule.h>
#include <fissura/simulation/small_slip.h>
#include <fissura/simulation/step_errors.h>
#include <fissura/simulation/tied_cells.h>
#include <fissura/simulation/tracer.h>
#include <fissura/simulation/well_states.h>

#include <set>

namespace fissura::detail {

/// What follows the start.
enum class Course { unknown, steady, transient };

/// A step has been taken back, as its StepLead would close a fracture beyond its walls' contact.
/// The fluid could make up for that only by suction.
struct Overclosure : Error {
  Overclosure() : Error("The trend of a fracture's volume leads beyond its contact.") {}
};

/// Takes the parts of a simulation through one step of given size at a time, or back again.
/// All functions that are not const are collective.
template <int dim>
class Stepper {
public:
  Stepper(std::shared_ptr<const Mesh<dim>> shared_mesh, Model given, const SolverOptions& settings,
          std::function<void(CouplingStep&)> couple)
      : given_mesh(std::move(shared_mesh)),
        mesh(given.has_mechanics() && (settings.mechanics.order == 2 ||
                                       (settings.mechanics.order == 0 && given.has_plastic_rock()))
                 ? std::make_shared<const Mesh<dim>>(with_midside_nodes(*given_mesh))
                 : given_mesh),
        model(std::move(given)), options(checked_and_tightened(settings, model)),
        problem(*mesh, model), reporter(mesh->comm), flow(problem, options.flow, reporter),
        contact(problem, options.mechanics, reporter), mechanics(problem, contact, reporter),
        added(problem), couple_(std::move(couple)), wholes_(*mesh) {
    mechanics.solid.set_up();
    mechanics.solve_nonlinear = [this](const Heads& heads) { solve_by_newton(equations(&heads)); };
    follow_layout();
    declare_fields();
    if (model.initial_temperature.is_set())
      add_equation("temperature",
                   std::make_shared<Heat<dim>>(problem, options, reporter, flow.state));
    if (model.initial_concentration.is_set())
      add_equation("concentration",
                   std::make_shared<Tracer<dim>>(problem, options, reporter, flow.state));
  }

  void add_equation(const std::string& name, std::shared_ptr<AddedEquation<dim>> equation) {
    added.add(name, std::move(equation));
    declare_fields();
    course = Course::unknown;
    flow.keeps_outflows = true;
    flow.needs_exact_outflows = added.needs_exact_flows();
  }

  /// Keeps the state. If it throws, it keeps the model too.
  void set_model(Model given) {
    if (given.physics != model.physics)
      throw InputError("A simulation cannot change its physics. Make a new one on the same mesh.");
    given.check();
    if (given.initial_temperature.is_set() != model.initial_temperature.is_set() ||
        given.initial_concentration.is_set() != model.initial_concentration.is_set())
      throw InputError(
          "A simulation cannot gain or lose heat or a tracer. Make a new one on the same mesh.");
    is_flow_steady = false;
    course = Course::unknown;
    std::vector<std::string> well_names;
    for (const Well& well : model.wells)
      well_names.push_back(well.name);
    const std::vector<WellState> wells = flow.state.now.wells;
    std::optional<Construction<dim>> construction;
    if (has_started && model.has_mechanics()) {
      mechanics.solid.keep_stresses();
      construction.emplace(problem, mechanics.state.now.displacement, mechanics.solid.history.now,
                           true);
    }
    const SolidHistory<dim> history = mechanics.solid.history.now;
    const std::vector<double> dug_since = problem.excavation.dug_since;
    const auto swap_in = [&] {
      std::swap(model, given);
      flow.state.now.wells = wells_by_name(model, well_names, wells);
      problem.excavation.dug_since = dug_since;
      problem.reload(problem.time());
      mechanics.solid.history.now = history;
      mechanics.solid.set_up();
      refuse_dropped_loads(problem, {problem.time()});
      added.on_new_model();
      flow_layout_ = mechanics_layout_ = no_layout;
      follow_layout();
    };
    try {
      swap_in();
    } catch (...) {
      swap_in();
      throw;
    }
    if (construction)
      construction->carry_over(mechanics.solid.history.now, mechanics.state.now.deformation);
    declare_fields();
  }

  void keep_stresses() {
    if (mechanics.solid.has_stresses)
      return;
    mechanics.solid.keep_stresses();
    declare_fields();
  }

  /// Steps of second order and their errors need more of the past, which is kept only if asked for.
  void control_errors(bool is_on) {
    if (std::exchange(controls_errors_, is_on) == is_on)
      return;
    errors = {};
    declare_fields();
  }

  /// Before the start, for a run whose steps end on these times. Throws InputError for a model
  /// that describes nothing real.
  void prepare(std::vector<double> times, Course known) {
    const bool has_steps = known == Course::transient;
    times.insert(times.begin(), 0);
    problem.is_late_well.clear();
    if (has_steps && model.has_flow() && problem.is_steady() && stores_fluid(problem))
      problem.is_late_well = late_wells(problem, !added.empty());
    flow.check(has_steps);
    refuse_dropped_loads(problem, times);
    refuse_weightless_rock(problem, times);
    refuse_frozen_water(problem, times);
    refuse_idle_backfill(problem, times);
    if (!model.has_flow() || !problem.is_steady())
      check_initial_stress();
    if (has_steps)
      refuse_missing_storage(problem, options.flow, !added.empty());
    course = known;
  }

  /// Solves for t = 0. If it throws, the state is unchanged.
  void solve_start() {
    if (course == Course::unknown)
      prepare({}, course);
    attempt(0, 0, [&] {
      added.prepare(solution());
      solve_fields_at_start();
      added.start(solution());
      find_steady_added(added, solution(), flow.outflows, course == Course::steady,
                        options.coupling, [&] { solve_fields_at_start(); });
      is_flow_steady = model.has_flow() && problem.is_steady();
    });
    has_started = true;
  }

  /// The same for the next step. It drops the `lead` if the layout moves, and may throw
  /// Overclosure.
  void solve_step(double time, const StepLead& lead = {}) {
    if (controls_errors_)
      errors.begin(solution());
    if (wells_may_break())
      find_breakdown_heads(solution(), flow.darcy().wells(), time, problem.breakage);
    attempt(clock.now.step + (clock.now.unreported_seconds > 0 ? 0 : 1), time, [&] {
      const std::array layouts{problem.flow_layout, problem.mechanics_layout};
      const std::vector<Index> fills = problem.excavation.fills;
      std::optional<Construction<dim>> construction;
      if (const InelasticSolid<dim>& solid = mechanics.solid; solid.has_stresses || solid.has_rests)
        construction.emplace(problem, mechanics.state.now.displacement, solid.history.now,
                             problem.materials.variation().stiffness);
      set_time(lead);
      const bool has_filled = any_rank(fills != problem.excavation.fills, mesh->comm);
      if (has_filled)
        added.on_new_model();
      if (construction)
        construction->carry_over(mechanics.solid.history.now,
                                 has_filled ? mechanics.state.old.deformation
                                            : mechanics.state.now.deformation);
      has_moved_layout = layouts != std::array{problem.flow_layout, problem.mechanics_layout};
      if (follow_layout()) {
        flow.state.keep();
        problem.materials.drop_lead();
      }
      if (controls_errors_)
        take_lead();
      added.begin_step();
      flow.begin_step(step_size(), mechanics.state.old.deformation);
      mechanics.begin_step(false);
      if (!model.has_flow()) {
        solve_without_flow();
      } else if (added.acts_back()) {
        iterate_with_added();
      } else {
        model.has_mechanics() ? iterate(nullptr) : solve_flow_alone();
        added.advance(solution(), step_size(), flow.outflows);
      }
    });
  }

  /// Seeks the equilibrium under the present loads and heads with this Model::strength_reduction.
  /// If it throws, the state and the model are unchanged.
  void reduce_strength(double factor) {
    const double before = std::exchange(model.strength_reduction, factor);
    try {
      attempt(clock.now.step, clock.now.time, [&] {
        mechanics.begin_step(false);
        mechanics.solid.is_predicting = false;
        solve_mechanics_alone();
      });
    } catch (...) {
      model.strength_reduction = before;
      throw;
    }
  }

  /// After solve_step(). If there is one, the step must be taken back.
  std::optional<Breakdown> breakdown() const {
    return wells_may_break() ? find_breakdown(solution(), flow.darcy().wells(), flow.state.old)
                             : std::nullopt;
  }

  /// After accept_step(). Tells of the fronts that it has taken to a rim, or throws InputError.
  void check_fronts() {
    for (const Index fracture : std::exchange(newly_held_, {}))
      reporter.say(tell_of_held_front(model, wholes_, fracture, clock.now.time));
  }

  /// After accept_step(). Tells once of each well whose rate has found all its stages shut.
  void check_stages() {
    for (Index well = 0; well < count(model.wells); ++well)
      if (const std::string note = shut_stages_note(solution(), well);
          !note.empty() && told_of_stages_.insert(well).second)
        reporter.say(note);
  }

  /// After a solve, call this or undo_step().
  void accept_step() {
    if (model.has_mechanics() && model.has_intact_surfaces())
      record_breakage();
    if (model.displacements_since && same_time(*model.displacements_since, clock.now.time))
      mechanics.solid.history.now.origin = mechanics.state.now.displacement;
    const double size = clock.now.time - clock.old.time;
    const bool has_balance =
        model.has_flow() && (clock.now.step > 0 || model.initial.n_forms() == 0);
    StepReport report{clock.now.step,
                      clock.now.time,
                      clock.now.unreported_seconds += size,
                      reporter.step_work,
                      mechanics.closed_cells(),
                      has_balance,
                      has_balance ? flow.darcy().balance() : FluidBalance(),
                      mechanics.forces(solution()),
                      added.balances(),
                      mechanics.support_forces()};
    if (controls_errors_ && report.step > 0) {
      state.note_trends();
      mean_rates_.take(report, flow.state.now.wells, problem.materials.lead().weight,
                       size / report.step_size);
    }
    if (unreported)
      report.work += unreported->work;
    unreported = std::move(report);
  }

  /// Tells of the steps that were accepted since the last report, if any, as one.
  void report_steps() {
    if (const std::optional<StepReport> report = std::exchange(unreported, std::nullopt)) {
      clock.now.unreported_seconds = 0;
      reporter.end_step(*report);
    }
  }

  void undo_step() {
    has_last_outflows_ = false;
    state.roll_back();
    contact.take_back();
    const std::vector<Index> fills = problem.excavation.fills;
    set_time();
    if (any_rank(fills != problem.excavation.fills, mesh->comm))
      added.on_new_model();
    if (has_started)
      added.impose(added.values.now);
  }

  /// Builds the operators that the problem's layout has outdated. Returns whether the flow's were.
  bool follow_layout() {
    const bool flow_has_moved = flow_layout_ != problem.flow_layout;
    if (flow_has_moved) {
      flow_layout_ = no_layout;
      has_last_outflows_ = false;
      flow.set_up();
      if (has_started)
        flow.adopt_state();
      else
        flow.state.now = flow.initial_state();
      flow_layout_ = problem.flow_layout;
    }
    if (mechanics_layout_ != problem.mechanics_layout) {
      mechanics_layout_ = no_layout;
      if (has_started)
        mechanics.solid.place_supports();
      mechanics.set_up();
      if (!has_started)
        mechanics.state.now = mechanics.initial_state();
      mechanics_layout_ = problem.mechanics_layout;
    }
    return flow_has_moved;
  }

  /// The times on which the model or an observer needs a step to end.
  std::vector<double> stops() {
    std::vector<double> times = reporter.stops();
    for (const double time : model.stops())
      times.push_back(time);
    return times;
  }

  /// As the solvers see it; see StepLead.
  double step_size() const {
    return clock.now.step == 0
               ? HUGE_VAL
               : problem.materials.lead().weight * (clock.now.time - clock.old.time);
  }

  Solution<dim> solution() const {
    return {problem,
            clock.now,
            flow.state.now,
            mechanics.state.now,
            contact.tractions.now,
            added.values.now,
            mechanics.solid.history.now};
  }

  std::shared_ptr<const Mesh<dim>> given_mesh;
  std::shared_ptr<const Mesh<dim>> mesh; ///< The same, or at order 2 with midside nodes.
  Model model;
  SolverOptions options;
  DiscreteModel<dim> problem;
  Reporter reporter;
  Stepped<Clock> clock;
  Flow<dim> flow;
  Contact<dim> contact;
  Mechanics<dim> mechanics;
  AddedEquations<dim> added;
  StepErrors<dim> errors;
  State state; ///< Of all these parts.
  std::optional<StepReport> unreported;
  bool has_moved_layout = false; ///< In the last step.
  Course course = Course::unknown;
  bool has_started = false;
  bool is_flow_steady = false; ///< Whether its last solve is known to have found a steady state.

private:
  /// For the present model and added equations.
  void declare_fields() {
    state = {};
    clock.now.smooth_steps = 0;
    clock.now.smooth_seconds = 0;
    declare_clock(state, clock);
    declare_work(state, reporter.total_work);
    declare_heads(state, flow.state, problem);
    declare_storage(state, flow, problem, options.flow.storage);
    declare_thin_fronts(state, flow.state, *mesh);
    declare_wells(state, flow.state);
    declare_mechanics(state, mechanics.state, *mesh);
    declare_solid_history(state, mechanics.solid, problem);
    declare_contact(state, contact.tractions, *mesh, problem.materials.history_length() > 0);
    declare_breakage(state, problem.breakage);
    added.declare_fields(state);
    state.declare_trends(controls_errors_);
    errors.declare(state, solution(), controls_errors_);
    mean_rates_.declare(state, count(model.outlet_names()), count(added.values.now),
                        controls_errors_);
  }

  bool wells_may_break() const {
    return model.physics == Physics::coupled && !model.wells.empty() && model.has_intact_surfaces();
  }

  void record_breakage() {
    const std::vector<Index> before = held_fronts(problem, wholes_);
    contact.walls().ligaments()->record(problem.breakage);
    for (const Index fracture : held_fronts(problem, wholes_))
      if (!std::binary_search(before.begin(), before.end(), fracture) ||
          is_growth_plane(model, wholes_, fracture))
        newly_held_.push_back(fracture);
  }

  void take_lead() {
    using Entity = Snapshot::Entity;
    const double factor = problem.materials.lead().factor(clock.now.time - clock.old.time);
    const Deformation& led = mechanics.state.now.deformation;
    const std::vector<double> strains = led.fracture_volume_strain;
    added.on_lead(factor);
    state.lead(factor, {{Entity::well, count(flow.state.now.wells)},
                        {Entity::rock_cell, count(mesh->rock)},
                        {Entity::fracture_cell, count(mesh->fractures)},
                        {Entity::thin_front, count(flow.state.now.heads.fronts)}});
    bool overcloses = false;
    for (Index c = 0; c < mesh->fracture_layout.n_owned && model.physics == Physics::coupled; ++c) {
      const auto& p = problem.materials.fractures[c];
      const double change = p.width * (led.fracture_volume_strain[c] - strains[c]);
      overcloses |=
          problem.materials.has_contact(c) && led.aperture[c] + change < p.min_aperture - p.width;
    }
    if (any_rank(overcloses, mesh->comm))
      throw Overclosure();
  }

  void set_time(const StepLead& lead = {}) {
    const TimedPhase phase(reporter.times, "materials");
    problem.set_time(clock.now.time, lead);
  }

  void attempt(int step, double time, const std::function<void()>& work) {
    state.commit();
    clock.now.step = step;
    clock.now.time = time;
    reporter.begin_step(step, time);
    try {
      work();
      if (const std::string complaint = overloaded_well(solution()); !complaint.empty())
        throw InputError(concat("At t = ", time, " s: ", complaint));
      if (model.has_mechanics())
        check_small_slip(solution(), wholes_, mechanics.elasticity().loose_blocks());
      if (model.has_mechanics() && problem.materials.has_joint_laws())
        describe_tied_cells(solution(), mechanics.state.now.deformation, contact.tractions.now);

    } catch (const Runaway& error) {
      const std::vector<Index> dug = problem.excavation.rock;
      undo_step();
      const bool has_dug = any_rank(dug != problem.excavation.rock, mesh->comm);
      const std::string cause =
          concat(has_dug ? "The excavation frees a block. " : "", error.what());
      if (step == 0)
        throw Collapse("No equilibrium at t = 0 s. " + cause);
      throw Runaway(cause);
    } catch (const ConvergenceError& error) {
      const std::string hint = overloaded_well(solution());
      undo_step();
      throw ConvergenceError(concat("No convergence in step ", step, " (t = ", time, " s). ",
                                    error.what(), hint.empty() ? "" : " ", hint));
    } catch (...) {
      undo_step();
      throw;
    }
  }

  void check_initial_stress() {
    if (!model.has_plastic_rock() || model.strength_reduction != 1)
      return;
    const Heads& heads = flow.state.now.heads;
    problem.materials.adopt_initial_heads(heads.rock, heads.fractures);
    PlasticRock<dim>(problem, mechanics.solid.history.now).check_start(heads);
  }

  /// Flow and mechanics at t = 0, under the present influence.
  void solve_fields_at_start() {
    const bool is_steady = model.has_flow() && model.initial.n_forms() == 0;
    mechanics.begin_step(true);
    if (is_steady) {
      flow.begin_step(step_size(), mechanics.state.old.deformation);
      flow.solve_alone(mechanics.state.now.deformation);
      check_initial_stress();
    }
    if (is_steady && model.has_mechanics() &&
        (problem.materials.flow_depends_on_aperture() ||
         problem.materials.rock_flow_depends_on_strain())) {
      flow.state.keep();
      iterate(nullptr);
    } else {
      solve_mechanics_alone();
    }
    problem.materials.adopt_initial_heads(flow.state.now.heads.rock,
                                          flow.state.now.heads.fractures);
  }

  /// Newton's method on the smoothed laws takes over if the contact solver fails.
  void solve_mechanics_alone() {
    try {
      if (model.has_mechanics())
        mechanics.solve(flow.state.now.heads);
    } catch (const Runaway&) {
      throw;
    } catch (const ConvergenceError&) {
      if (options.mechanics.contact_solver || options.mechanics.linear_solver ||
          mechanics.needs_newton())
        throw;
      solve_by_newton(restart_as_one(false));
    }
    reporter.end_iteration({}, mechanics.closed_cells());
  }

  /// What acts on the mechanics comes before it.
  void solve_without_flow() {
    if (added.acts_back())
      added.advance(solution(), step_size(), flow.outflows);
    solve_mechanics_alone();
    if (!added.acts_back())
      added.advance(solution(), step_size(), flow.outflows);
  }

  /// A steady flow that only carries added equations is solved once.
  void solve_flow_alone() {
    const bool may_rest = !added.empty() && model.initial.n_forms() == 0 && !model.flow_varies();
    if (may_rest && is_flow_steady) {
      flow.stay(step_size());
    } else {
      flow.solve_alone(mechanics.state.now.deformation);
      is_flow_steady = !flow.has_moved();
    }
    reporter.end_iteration({}, 0);
  }

  void iterate_with_added() {
    AddedFeedback<dim> feedback(added, flow, solution(), step_size());
    const std::shared_ptr<void> detach(
        nullptr, [&](void*) { flow.feedback = mechanics.feedback = nullptr; });
    flow.feedback = mechanics.feedback = &feedback;
    if (has_last_outflows_)
      feedback.predict();
    if (model.has_mechanics())
      iterate(&feedback);
    else
      iterate_flow(flow, feedback, mechanics.state.now.deformation, options.coupling, reporter);
    added.advance(solution(), step_size(), flow.outflows);
    has_last_outflows_ = true;
  }

  /// Puts the mechanics, and perhaps the flow, back to the start of the step.
  StepEquations& restart_as_one(bool has_flow) {
    if (has_flow) {
      flow.state.undo();
      flow.begin_step(step_size(), mechanics.state.old.deformation);
    }
    mechanics.state.undo();
    contact.restart(mechanics.state.now.displacement);
    return equations(has_flow ? nullptr : &flow.state.now.heads);
  }

  /// From the present state; see MonolithicSystem::begin_step().
  StepEquations& equations(const Heads* given) {
    if (const std::array parts{flow.n_set_ups, contact.n_set_ups};
        !system_ || parts != system_parts_ || !system_->fits_supports()) {
      system_.reset();
      system_ =
          MonolithicSystem<dim>::create({problem, options, flow, mechanics, contact, reporter});
      system_parts_ = parts;
    }
    system_->begin_step(step_size(), given);
    return *system_;
  }

  void iterate(AddedFeedback<dim>* feedback) {
    CoupledStep<dim> step(problem, options, step_size(), flow, mechanics, contact, reporter,
                          feedback, [this]() -> StepEquations& { return restart_as_one(true); });
    couple_(step);
    if (!step.is_accepted())
      throw ConvergenceError("The coupler returned before an iterate was accepted.");
  }

  static constexpr int no_layout = -1;

  std::function<void(CouplingStep&)> couple_;
  WholeFractures wholes_;
  std::vector<Index> newly_held_; ///< See held_fronts().
  std::set<Index> told_of_stages_;
  std::unique_ptr<MonolithicSystem<dim>> system_;
  std::array<int, 2> system_parts_{}; ///< The set-ups of the flow and the contact that it is for.
  int flow_layout_ = no_layout,
      mechanics_layout_ = no_layout; ///< That the operators are built for.
  MeanRates mean_rates_;
  bool has_last_outflows_ = false, controls_errors_ = false;
};

} // namespace fissura::detail
