#pragma once

#include <fissura/base/value_range.h>
#include <fissura/coupling/subproblems.h>
#include <fissura/discretization/flow/initial_heads.h>
#include <fissura/simulation/feedback.h>
#include <fissura/simulation/options.h>
#include <fissura/simulation/reporter.h>
#include <fissura/simulation/stepped.h>
#include <fissura/simulation/trace_solver.h>

namespace fissura::detail {

/// Owns the heads, and solves for them. Without flow they are the model's given ones.
/// All functions but the accessors are collective.
template <int dim>
class Flow : public FlowSubproblem {
public:
  /// It refers to the problem and the reporter.
  Flow(const DiscreteModel<dim>& problem, SolverOptions::Flow options, Reporter& reporter)
      : problem_(problem), options_(std::move(options)), reporter_(reporter) {}

  /// For the present model and its layout.
  void set_up() {
    if (!problem_.model.has_flow())
      return;
    ++n_set_ups;
    solver_.reset();
    darcy_.reset();
    darcy_.emplace(space_.emplace(problem_.mesh), problem_, options_.storage);
    solver_.emplace(*darcy_, problem_, options_.linear_solver);
  }

  FlowState initial_state() {
    return darcy_ ? darcy_->initial_state()
                  : FlowState{given_heads(problem_, problem_.time()), {}, {}};
  }

  /// After set_up(), for a state that is kept.
  void adopt_state() {
    if (darcy_)
      darcy_->adopt(state.now);
  }

  /// Throws InputError if the start, or with `has_steps` the steps, can have no solution.
  void check(bool has_steps) {
    if (!darcy_ || !(has_steps || problem_.is_steady()))
      return;
    darcy_->check_heads_are_determined();
    if (FlowState trial = state.now; problem_.is_steady())
      darcy_->update(trial);
  }

  Storage storage() const { return options_.storage; }

  /// It takes effect with the next set_up().
  void use(Storage scheme) { options_.storage = scheme; }

  /// The step ends at the problem's time. `old_deformation` must outlive it.
  void begin_step(double step_size, const Deformation& old_deformation) {
    step_size_ = step_size;
    old_deformation_ = &old_deformation;
    last_deformation_ = nullptr;
    reduction = sufficient_error = 0;
    if (!darcy_) {
      state.now.heads = given_heads(problem_, problem_.time());
      return;
    }
    const TimedPhase phase(reporter_.times, "flow_assembly");
    darcy_->update(state.now);
    solver_->begin_step();
  }

  const Heads& solve(const Heads& iterate, const Deformation& deformation,
                     const Stabilization& stabilization) override {
    if (feedback != nullptr)
      feedback->take(iterate);
    // A coupler may hand back the last result, which this solve overwrites.
    const bool is_own = &iterate == &state.now.heads;
    last_iterate_.rock = iterate.rock;
    last_iterate_.fractures = iterate.fractures;
    last_iterate_.wells = iterate.wells;
    if (is_own)
      last_iterate_.sides = iterate.sides;
    last_deformation_ = &deformation;
    last_stabilization_ = &stabilization;
    solve_step({step_size_, state.old.heads, *old_deformation_, deformation,
                is_own ? last_iterate_ : iterate, stabilization});
    if (feedback != nullptr)
      feedback->respond(state.now.heads);
    return state.now.heads;
  }

  /// Repeats the last solve, with its stabilization.
  void solve_again(const Heads& iterate, const Deformation& deformation) {
    solve(iterate, deformation, *last_stabilization_);
  }

  /// From the present heads, and with none of solve()'s effects on others.
  void settle(const Deformation& deformation, const Stabilization& stabilization) {
    const Heads iterate = state.now.heads;
    solver_->forget();
    solve_step(
        {step_size_, state.old.heads, *old_deformation_, deformation, iterate, stabilization});
  }

  /// Without a coupler. It refines until rounding is corrected too.
  void solve_alone(const Deformation& deformation) {
    constexpr int most_passes = 10;
    for (int pass = 0; pass < most_passes; ++pass) {
      solve_step(
          {step_size_, state.old.heads, *old_deformation_, deformation, state.old.heads, {}});
      has_moved_ = pass > 0 || last_correction_ > 1;
      if (last_correction_ < 10)
        return;
    }
    throw ConvergenceError(concat("The flow solution still changes by ", last_correction_,
                                  " times its tolerance after ", most_passes, " refinements."));
  }

  /// Whether the last solve met its full tolerance or the sufficient error, and with this very
  /// deformation.
  bool is_exact(const Deformation& deformation) const {
    return (is_exact_ || last_error_ < sufficient_error) && last_deformation_ == &deformation;
  }

  /// Whether the last solve_alone() changed the heads by more than its tolerance.
  bool has_moved() const { return has_moved_; }

  /// In place of a step in which nothing changes.
  void stay(double step_size) {
    for (WellState& well : state.now.wells)
      well.volume += well.rate * step_size;
  }

  /// Whether any rock is dry. Its storage is then far from linear in the heads.
  bool has_moving_table() const { return darcy_ && darcy_->table().has_dry_cells(); }

  /// Whether solve() has been called in this step.
  bool has_iterate() const { return last_deformation_ != nullptr; }

  /// The heads of cells that the last solve was given.
  const Heads& last_iterate() const { return last_iterate_; }
  const HybridDarcy<dim>& darcy() const { return *darcy_; }
  HybridDarcy<dim>& darcy() { return *darcy_; }

  Stepped<FlowState> state;
  double reduction = 0;        ///< A solve may stop once it has cut its error to this share.
  double sufficient_error = 0; ///< Or once it is below this [m].
  Feedback* feedback = nullptr;
  bool needs_exact_outflows = false;
  bool keeps_outflows = false;
  int n_set_ups = 0;
  SideFlows<dim> outflows; ///< Of the last solve, if they are kept.

private:
  void solve_step(const FlowStep& step) {
    while (darcy_->revise(state.now, solve_linear(step), &step)) {
      reporter_.heartbeat("flow");
      solver_->forget();
    }
    if (keeps_outflows)
      outflows = darcy_->outflows(step, state.now);
  }

  /// With the seepage faces and the wells' controls as they are. Returns the error of the heads.
  double solve_linear(const FlowStep& step) {
    std::optional<TimedPhase> phase(std::in_place, reporter_.times, "flow_assembly");
    darcy_->assemble(step, state.now);
    solver_->prepare(step, state.now);

    phase.emplace(reporter_.times, "flow_solve");
    Vector correction(darcy_->map());
    const double height = has_moving_table() ? darcy_->table().height() : HUGE_VAL;
    const ErrorTarget target = error_target();
    const KrylovResult result = solver_->solve(correction, [&](double estimate) {
      reporter_.heartbeat("flow");
      // One solve finds few digits of a pool in dry rock, and on a wrong branch its heads may be
      // huge.
      const double sane = std::min(estimate, height);
      const double of_pools = has_moving_table() ? 1e-6 * estimate : 0;
      return std::max({target(estimate), reduction * sane, sufficient_error, of_pools});
    });
    reporter_.times["flow_solve"] -= result.setup_seconds;
    reporter_.times["flow_setup"] += result.setup_seconds;
    reporter_.work.flow_iterations += result.iterations;
    ++reporter_.work.linear_solves;
    const double size = largest_entry(correction);
    last_error_ = result.first_error > 0 ? result.last_error : HUGE_VAL;
    is_exact_ = (reduction == 0 && sufficient_error == 0) ||
                (result.first_error > 0 && result.last_error <= target(result.first_error)) ||
                (size == 0 && sufficient_error == 0);
    last_correction_ = size > 0 ? size / target(size) : 0;

    phase.emplace(reporter_.times, "flow_assembly");
    darcy_->correct(correction, step, state.now);
    // The error that such heads allow must not hide that the branch is wrong.
    return std::max(size > 1e3 * height ? 0 : result.last_error,
                    std::min(target(size), options_.tolerance * height));
  }

  /// The error of a head that the tolerance allows, given the size of the correction.
  ErrorTarget error_target() const {
    constexpr double least_head = 1e-60; // whose squares still lie far from underflow
    const ValueRange now = range_of(state.now.traces), old = range_of(state.old.traces);
    std::array<double, 3> bounds{now.highest, -now.lowest,
                                 std::max({least_head, old.highest, -old.lowest})};
    for (const WellState& well : state.now.wells)
      bounds = {std::max(bounds[0], well.head), std::max(bounds[1], -well.head), bounds[2]};
    reduce_each(bounds, MPI_MAX, problem_.mesh.comm);
    const double range = bounds[0] + bounds[1];
    const double rounding = 1e-15 * std::max({bounds[0], bounds[1], bounds[2]});
    return [this, range, rounding](double correction) {
      return std::max(options_.tolerance * std::max(range, correction), rounding);
    };
  }

  const DiscreteModel<dim>& problem_;
  SolverOptions::Flow options_;
  Reporter& reporter_;
  std::optional<TraceSpace<dim>> space_;
  std::optional<HybridDarcy<dim>> darcy_;
  std::optional<TraceSolver<dim>> solver_;

  double step_size_ = 0;
  const Deformation *old_deformation_ = nullptr, *last_deformation_ = nullptr;
  const Stabilization* last_stabilization_ = nullptr;
  Heads last_iterate_;
  double last_correction_ = 0; ///< In units of the allowed error.
  double last_error_ = 0;
  bool is_exact_ = false, has_moved_ = true;
};

} // namespace fissura::detail
