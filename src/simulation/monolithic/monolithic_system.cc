#include <fissura/simulation/monolithic_system.h>

#include "yield_damping.h"

#include <fissura/simulation/iteration_limit.h>

namespace fissura::detail {
namespace {

template <int dim>
class CoupledEquations : public MonolithicSystem<dim> {
public:
  using Values = StepEquations::Values;

  explicit CoupledEquations(const typename MonolithicSystem<dim>::Parts& parts)
      : parts_(parts), problem_(parts.problem), mesh_(problem_.mesh), jacobian_(parts),
        contact_(jacobian_.contact), yielding_(parts, jacobian_),
        x_(jacobian_.system().stiffness->getRowMap()), start_(x_.getMap()) {
    double sum = 0;
    for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c)
      sum += problem_.materials.rock[c].mu;
    modulus_ = sum_over_ranks(sum, mesh_.comm) / static_cast<double>(mesh_.rock_layout.n_global);
  }

  bool fits_supports() const override { return jacobian_.fits_supports(); }
  bool has_contact() const override { return any_rank(contact_.n_points() > 0, mesh_.comm); }
  bool breaks() const override { return problem_.model.has_intact_surfaces(); }
  bool yields() const override { return parts_.mechanics.solid.is_nonlinear(); }

  void begin_step(double step_size, const Heads* given) override {
    const TimedPhase phase(parts_.reporter.times, "coupling_setup");
    step_size_ = step_size;
    has_flow_ = given == nullptr;
    heads_ = has_flow_ ? &parts_.flow.state.now.heads : given;
    jacobian_.begin_step(has_flow_);
    yielding_.begin();
    const MechanicsState<dim>& state = parts_.mechanics.state.now;
    x_.assign(parts_.mechanics.elasticity().unknowns(state.displacement));
    start_.assign(x_);
    parts_.contact.guess_forces(*heads_, state.deformation);
    start_forces_ = parts_.contact.tractions.now.forces;
    contact_.start(parts_.contact.walls().conditions(), x_, start_forces_);
    residual_.assign(jacobian_.size(), 0);
    amplification_ = 1;
    errors_ = {1, 1, 1};
    is_taut_ = has_moved_ = false;

    // All unknowns count as stresses.
    weights_.assign(residual_.size(), problem_.model.specific_weight());
    std::fill_n(weights_.begin(), jacobian_.first_row(),
                modulus_ / (steering::newton::strained_share * jacobian_.system().extent));
    std::array<double, 2> sums{};
    const int rows = jacobian_.system().rows_per_point;
    for (Index p = 0; p < contact_.n_points(); ++p) {
      std::fill_n(jacobian_.rows_in(weights_) + p * rows, rows, 1 / contact_.areas()[p]);
      sums = {sums[0] + start_forces_[p * rows], sums[1] + contact_.areas()[p]};
    }
    reduce_each(sums, MPI_SUM, mesh_.comm);
    is_sealed_.assign(residual_.size() - jacobian_.first_head(), 0);
    if (has_flow_ && breaks())
      find_sealed_sides();
    constexpr double least_strain = 1e-4; // gives unloaded joints a scale
    pressure_ = std::max(sums[1] > 0 ? sums[0] / sums[1] : 0, least_strain * modulus_);
  }

  void restart() override {
    errors_ = {1, 1, 1};
    is_taut_ = false;
    x_.assign(start_);
    yielding_.begin();
    if (Ligaments<dim>* ligaments = parts_.contact.walls().ligaments()) {
      ligaments->begin_step();
      ligaments->lag();
    }
    contact_.start(parts_.contact.walls().conditions(), x_, start_forces_);
    if (has_flow_) {
      parts_.flow.state.undo();
      parts_.flow.darcy().update(parts_.flow.state.now);
      jacobian_.flow->begin_step();
    }
  }

  StepEquations::ContactScales contact_scales() const override {
    const auto& state = parts_.mechanics.state;
    double width = 0, opening = 0;
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
      width += problem_.materials.fractures[c].width;
      opening = std::max(
          opening, std::abs(state.now.deformation.aperture[c] - state.old.deformation.aperture[c]));
    }
    return {pressure_,
            sum_over_ranks(width, mesh_.comm) / std::max(1LL, mesh_.fracture_layout.n_global),
            max_over_ranks(opening, mesh_.comm)};
  }

  void impose(const Heads& iterate) override {
    if (parts_.mechanics.feedback != nullptr)
      parts_.mechanics.feedback->take(iterate);
  }

  void evaluate(double barrier) override {
    parts_.reporter.heartbeat("coupling");
    contact_.set_barrier(barrier, pressure_);
    barrier_ = barrier;
    contact_.evaluate(x_, !is_taut_, jacobian_.rows_in(residual_));
    adopt();
    if (has_flow_)
      evaluate_flow();
    Vector momentum = jacobian_.displacement_in(residual_);
    momentum.assign(parts_.mechanics.load_under(*heads_));
    shift_scale_ = contact_.largest_shift_by(momentum);
    contact_.subtract_forces(x_, momentum);
  }

  const Values& residual() const override { return residual_; }

  void linearize() override {
    const TimedPhase phase(parts_.reporter.times, "coupling_setup");
    jacobian_.linearize(flow_step());
  }

  Values jacobian_times(const Values& change) override {
    Values copy = change;
    return jacobian_.multiply(copy);
  }

  Values correction(double reduction) override {
    const TimedPhase phase(parts_.reporter.times, "coupling_solve");
    const auto scaled = [&](Values values, auto operation) {
      std::transform(values.begin(), values.end(), weights_.begin(), values.begin(), operation);
      return values;
    };
    const auto inverse = [&](Values residual) {
      return scaled(jacobian_.precondition(std::move(residual)), std::multiplies<>());
    };
    Values change, pushed = inverse(residual_);
    const KrylovResult result = plain_gmres(
        [&](const Values& direction) {
          parts_.reporter.heartbeat("coupling");
          Values unscaled = scaled(direction, std::divides<>());
          return inverse(jacobian_.multiply(unscaled));
        },
        pushed, change, reduction, steering::newton::most_gmres_iterations, basis_, mesh_.comm);
    contact_.take_note(result);
    SolverWork& work = parts_.reporter.work;
    work.mechanics_iterations += result.iterations;
    work.flow_iterations += has_flow_ ? result.iterations : 0;
    ++work.newton_steps;
    ++work.linear_solves;
    const double size = std::sqrt(sum_over_ranks(
        std::inner_product(change.begin(), change.end(), change.begin(), 0.0), mesh_.comm));
    if (!std::isfinite(size + result.first_error))
      throw ConvergenceError("Newton's correction is not finite.");
    amplification_ = size > result.first_error
                         ? std::min(size / result.first_error, steering::newton::most_amplification)
                         : 1;
    turns_back_ = amplification_ > steering::loose_blocks::backward_amplification &&
                  contact_.damping.lets_turn_back(jacobian_.displacement_in(change),
                                                  jacobian_.displacement_in(pushed));
    return scaled(std::move(change), std::divides<>());
  }

  double reach(const Values& correction) override {
    return contact_.reach(correction.data() + jacobian_.first_row());
  }

  StepEquations::Move move(const Values& correction, double step_length) override {
    namespace blocks = steering::loose_blocks;
    Values change = correction;
    const double pressure_head = pressure_ / problem_.model.specific_weight();
    const auto [head_change, head_so_far] = largest_fracture_changes(jacobian_.heads_in(change));
    if (std::exchange(turns_back_, false)) {
      contact_.damping.adapt(0.01, false);
      return {0, 0, head_change / pressure_head};
    }
    // A block that nothing holds yet moves away in stages, so that contact has its say.
    const double block_motion = contact_.damping.motion_in(jacobian_.displacement_in(change));
    const double block_reach =
        std::max(blocks::reach * shift_scale_, contact_.damping.motion_in(motion()));
    const double for_blocks = block_motion > block_reach ? block_reach / block_motion : 1;
    const double for_heads =
        steering::newton::head_reach * std::max(pressure_head, head_so_far) / head_change;
    step_length = std::min({step_length, for_blocks, for_heads});

    if (yields()) {
      Values pushes = residual_;
      step_length = yielding_.shorten(step_length, x_, jacobian_.displacement_in(change),
                                      jacobian_.displacement_in(pushes), *heads_);
    }
    if (has_flow_) {
      step_length = std::min(step_length, jacobian_.flow->share_to_well_limits(
                                              jacobian_.heads_in(change), parts_.flow.state.now));
      jacobian_.move_flow(change, step_length);
    }
    has_moved_ = true;
    x_.update(step_length, jacobian_.displacement_in(change), 1);
    const GlobalIndex n_switches = contact_.move(jacobian_.rows_in(change), step_length);
    if (const double extent = jacobian_.system().extent;
        contact_.damping.motion_in(motion()) >
        std::clamp(blocks::runaway * shift_scale_, blocks::runaway_share * extent, extent))
      parts_.contact.throw_runaway(motion(), contact_.sharp_forces());
    if (yields())
      yielding_.check_runaway(motion());
    // A block that moves on at the same pace, while the heads rest, is held by nothing but the
    // damping.
    const double pace = block_motion / std::exchange(last_block_motion_, block_motion);
    contact_.damping.adapt(for_blocks, step_length == 1 && head_change < pressure_head / 100 &&
                                           std::abs(pace - 1) < blocks::steady_pace);
    return {step_length, n_switches, head_change / pressure_head};
  }

  double excess() override {
    const double before = measure_excess();
    InelasticSolid<dim>& solid = parts_.mechanics.solid;
    Ligaments<dim>* ligaments = parts_.contact.walls().ligaments();
    const bool has_softened =
        solid.rock && (before <= 1 || errors_.largest() <= steering::yielding::softening_error) &&
        solid.rock->soften(solid.history.now);
    // The heads ahead of a front settle last, and hardly move its walls.
    const bool has_broken =
        ligaments != nullptr &&
        (before <= 1 || errors_.aperture <= steering::breaking::following_error) &&
        ligaments->soften();
    if (!has_softened && !has_broken)
      return before;
    evaluate(barrier_);
    return measure_excess();
  }

  double measure_excess() {
    const TimedPhase phase(parts_.reporter.times, "coupling_solve");
    Values error = jacobian_.precondition(residual_);
    const double tolerance =
        has_flow_ ? steering::newton::tolerance_share * parts_.options.coupling.tolerance
                  : 10 * parts_.options.mechanics.tolerance;
    const auto [at_walls, of_displacement] = mechanics_errors(error, tolerance);
    errors_ = {0, 0, at_walls};
    if (has_flow_)
      measure_heads(jacobian_.heads_in(error), tolerance);
    // Nearly dependent constraints would move the rock on and on, if their slack were taken up.
    is_taut_ = errors_.largest() <= steering::contact::taut_error;
    errors_.aperture = std::max(at_walls, of_displacement);
    const double excess = errors_.largest() / tolerance;
    // The preconditioner does not know yet which heads are given now.
    return has_flow_ && jacobian_.flow->has_switched ? std::max(excess, 2.0) : excess;
  }

  CouplingResiduals errors() const override {
    return {std::min(errors_.rock, 1.0), std::min(errors_.fractures, 1.0),
            std::min(errors_.aperture, 1.0)};
  }

  void end_iteration() override {
    if (!has_flow_)
      return;
    parts_.reporter.end_iteration(errors(), parts_.mechanics.closed_cells());
    check_iterations_left(parts_.reporter.step_work.coupling_iterations, errors(),
                          parts_.options.coupling);
  }

  const Heads& finish(Heads& iterate) override {
    contact_.settle();
    adopt();
    Flow<dim>& flow = parts_.flow;
    const Heads& heads = flow.state.now.heads;
    if (!has_flow_)
      return *heads_;
    iterate = {heads.rock, heads.fractures, heads.sides, heads.wells, {}, std::move(iterate.added)};
    flow.reduction = flow.sufficient_error = parts_.contact.reduction = 0;
    return flow.solve(iterate, parts_.mechanics.state.now.deformation,
                      jacobian_.flow_inverse->stabilization());
  }

private:
  /// A water table moves by a few cells in each solve, and those of the flow alone cost far less.
  void evaluate_flow() {
    const auto evaluate = [&] {
      const TimedPhase phase(parts_.reporter.times, "flow_assembly");
      jacobian_.flow->evaluate(flow_step(), parts_.flow.state.now, head_error_,
                               jacobian_.heads_in(residual_));
    };
    evaluate();
    if (!jacobian_.flow->has_switched || !parts_.flow.has_moving_table() || !has_moved_)
      return;
    parts_.flow.settle(parts_.mechanics.state.now.deformation,
                       jacobian_.flow_inverse->stabilization());
    evaluate();
    jacobian_.flow->has_switched = true;
  }

  /// Between cells that have not cracked, a side's head is lost in rounding, and pushes nothing.
  void find_sealed_sides() {
    for (const bool is_uncracked : {true, false})
      for (Index c = 0; c < count(mesh_.fractures); ++c)
        for (const Index edge : mesh_.fractures[c].edges)
          if (const Index side = mesh_.edges[edge].trace;
              problem_.is_uncracked(c) == is_uncracked && mesh_.trace_layout.owns(side))
            is_sealed_[side] = is_uncracked ? 1 : 0;
    for (Index i = 0; i < count(is_sealed_); ++i)
      jacobian_.heads_in(weights_)[i] *= is_sealed_[i] != 0 ? 1e-9 : 1;
  }

  FlowStep flow_step() const {
    return {step_size_,
            parts_.flow.state.old.heads,
            parts_.mechanics.state.old.deformation,
            parts_.mechanics.state.now.deformation,
            parts_.flow.state.now.heads,
            no_stabilization_};
  }

  /// Gives the parts the present displacement and forces.
  void adopt() {
    parts_.contact.tractions.now.forces = contact_.forces();
    Values false_gaps = contact_.overlaps();
    for (double& gap : false_gaps)
      gap = -gap;
    parts_.mechanics.adopt(x_, &false_gaps);
    parts_.mechanics.is_solved_with_flow = has_flow_;
    if (barrier_ == 0 || !has_flow_)
      return;
    // The barrier's gaps conduct, but need no fluid to fill them.
    Values gaps = jacobian_.cell_means(contact_.barrier_gaps());
    jacobian_.cells().update_ghosts(gaps);
    for (Index c = 0; c < count(gaps); ++c)
      parts_.mechanics.state.now.deformation.fracture_volume_strain[c] -=
          gaps[c] / problem_.materials.fractures[c].width;
  }

  Vector motion() const {
    Vector change(x_, Teuchos::Copy);
    change.update(-1, start_, 1);
    return change;
  }

  double head_of(const FlowState& state, Index unknown) const {
    const Index n_traces = mesh_.trace_layout.n_owned;
    return unknown < n_traces ? state.traces[unknown] : state.head_in_well(unknown - n_traces);
  }

  double head_change(Index unknown) const {
    return head_of(parts_.flow.state.now, unknown) - head_of(parts_.flow.state.old, unknown);
  }

  /// Of a fracture's head: in a correction, and in the step so far.
  std::array<double, 2> largest_fracture_changes(const double* correction) const {
    std::array<double, 2> largest{};
    for (const auto& cell : mesh_.fractures)
      if (has_flow_ && mesh_.trace_layout.owns(cell.trace))
        largest = {std::max(largest[0], std::abs(correction[cell.trace])),
                   std::max(largest[1], std::abs(head_change(cell.trace)))};
    reduce_each(largest, MPI_MAX, mesh_.comm);
    return largest;
  }

  /// The largest of the forces, of each aperture over itself, and of the jumps at the contact
  /// points over the step's motion; and that of the displacement. `error` is the preconditioned
  /// residual.
  std::array<double, 2> mechanics_errors(Values& error, double tolerance) {
    const double* mismatches = jacobian_.rows_in(residual_);
    Values normal(contact_.n_points());
    for (Index p = 0; p < count(normal); ++p)
      normal[p] = mismatches[p * jacobian_.system().rows_per_point];
    const Values overlaps = jacobian_.cell_means(normal),
                 openings = jacobian_.deform(error).apertures;
    // The cells at a crack's front open by next to nothing, which needs no digits of its own.
    const double widest =
        breaks() ? widest_new_aperture(problem_, parts_.mechanics.state.now.deformation) : 0;
    enum { aperture, jump };
    std::array<double, 2> largest{};
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
      const auto& p = problem_.materials.fractures[c];
      const double scale =
          std::max({parts_.mechanics.state.now.deformation.aperture[c], p.width / 10,
                    p.is_intact ? steering::breaking::least_aperture * widest : 0});
      largest[aperture] =
          std::max({largest[aperture], amplification_ * std::abs(openings[c]) / scale,
                    std::abs(overlaps[c]) / scale});
    }
    for (Index row = 0; row < contact_.n_rows(); ++row)
      largest[jump] = std::max(largest[jump], std::abs(mismatches[row]));
    reduce_each(largest, MPI_MAX, mesh_.comm);
    const double rounding = 1e-11 * std::max(shift_scale_, largest_entry(x_));
    // A state that is all but steady would else be solved to its noise.
    const double least_motion = 1e-4 * largest_entry(x_);
    const double moved =
        std::max({largest_entry(motion()), least_motion, rounding / tolerance, 1e-300});
    // A block may slide far under forces whose own shift is small.
    // So may the forces of supports be small, in stiff rock.
    const InelasticSolid<dim>& solid = parts_.mechanics.solid;
    const double by_supports =
        solid.supports
            ? contact_.largest_shift_by(parts_.mechanics.elasticity().unknowns(solid.forces()))
            : 0;
    const double least = by_supports > 0 ? std::min(moved / 100, 10 * by_supports) : moved / 100;
    const double imbalance = contact_.imbalance(jacobian_.displacement_in(residual_),
                                                std::max(least, rounding / tolerance) + 1e-300);
    return {std::max({largest[aperture], imbalance,
                      largest[jump] / std::max(moved, contact_scales().width)}),
            amplification_ * largest_entry(jacobian_.displacement_in(error)) / moved};
  }

  /// On the scales of the StoppingTest.
  void measure_heads(const double* errors, double tolerance) {
    enum { error, change, fracture_error, fracture_change, highest, minus_lowest };
    std::array<double, 6> maxima{0, 0, 0, 0, -HUGE_VAL, -HUGE_VAL};
    const auto raise = [&](int which, double value) {
      maxima[which] = std::max(maxima[which], value);
    };
    const std::vector<Index>& rows = jacobian_.flow_inverse->rows();
    auto next = rows.begin();
    for (Index i = 0, n = jacobian_.size() - jacobian_.first_head(); i < n; ++i) {
      const bool is_fracture = next != rows.end() && *next == i;
      next += is_fracture ? 1 : 0;
      if (is_sealed_[i] != 0)
        continue;
      raise(is_fracture ? fracture_error : error, std::abs(errors[i]));
      raise(is_fracture ? fracture_change : change, std::abs(head_change(i)));
      raise(highest, head_of(parts_.flow.state.now, i));
      raise(minus_lowest, -head_of(parts_.flow.state.now, i));
    }
    reduce_each(maxima, MPI_MAX, mesh_.comm);
    const double noise = 1e-13 * std::max({modulus_ / problem_.model.specific_weight(),
                                           maxima[highest], maxima[minus_lowest]});
    const double least =
        std::max((std::isinf(step_size_) ? 1 : 0.01) * (maxima[highest] + maxima[minus_lowest]),
                 noise / tolerance);
    errors_.rock = amplification_ * maxima[error] / std::max(maxima[change], least);
    errors_.fractures =
        amplification_ * maxima[fracture_error] / std::max(maxima[fracture_change], least);
    head_error_ = 0.01 * tolerance * std::max(maxima[change], least);
  }

  typename MonolithicSystem<dim>::Parts parts_;
  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  StepJacobian<dim> jacobian_;
  ContactEquations& contact_;
  YieldDamping<dim> yielding_;
  const Heads* heads_ = nullptr;
  Vector x_, start_;
  Values start_forces_, residual_, weights_, basis_;
  std::vector<char> is_sealed_; ///< By unknown of the flow.
  const Stabilization no_stabilization_;
  CouplingResiduals errors_;
  double modulus_ = 0, pressure_ = 0; ///< Means: the rock's in shear, and that on the walls.
  double step_size_ = 0, barrier_ = 0, last_block_motion_ = 0;
  double shift_scale_ = 0;   ///< See ContactEquations::largest_shift_by().
  double amplification_ = 1; ///< The last correction over the preconditioned residual.
  double head_error_ = 0;    ///< m; what counts as noise at a seepage face or a well's limit.
  bool has_flow_ = false, turns_back_ = false, is_taut_ = false;
  bool has_moved_ = false; ///< In this step.
};

} // namespace

template <int dim>
std::unique_ptr<MonolithicSystem<dim>> MonolithicSystem<dim>::create(const Parts& parts) {
  const TimedPhase phase(parts.reporter.times, "coupling_setup");
  return std::make_unique<CoupledEquations<dim>>(parts);
}

template class MonolithicSystem<2>;
template class MonolithicSystem<3>;

} // namespace fissura::detail
