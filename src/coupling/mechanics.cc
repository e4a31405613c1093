#include "mechanics.h"

#include "mechanics_methods.h"
#include "stiffness_matrix.h"

#include <fissura/solvers/augmented_lagrangian.h>
#include <fissura/solvers/dual_qp.h>

namespace fissura::detail {

template <int dim>
Mechanics<dim>::Mechanics(const DiscreteModel<dim>& problem,
                          const SolverOptions::Mechanics& options, State<dim>& state, SolverLog log)
    : problem_(problem), mesh_(problem.mesh), options_(options), state_(state),
      log_(std::move(log)), space_(mesh_.node_layout, dim, mesh_.comm),
      supports_(mesh_, problem.model, problem.boundaries, space_) {}

template <int dim>
void Mechanics<dim>::begin_step() {
  const TimedPhase phase(log_.times, "mechanics_assembly");
  const auto& variation = problem_.materials.variation();
  if (!contact_ || variation.stiffness) {
    solver_.reset();
    contact_.emplace(problem_, supports_, space_, options_.constraints);
    blocks_.emplace(problem_, supports_);
    cracks_.emplace(problem_);
    methods_ = methods_for(options_.method, dim, dim * mesh_.node_layout.n_global,
                           problem_.materials.has_joint_laws());
    double sum = 0;
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c)
      sum += problem_.materials.fractures[c].width;
    mean_width_ = sum_over_ranks(sum, mesh_.comm) / std::max(1LL, mesh_.fracture_layout.n_global);
  }
  if (volume_forces_.empty() || variation.stiffness || variation.loads) {
    responses_.reset();
    volume_forces_.assign(mesh_.nodes.size(), {});
    add_volume_forces(problem_, volume_forces_);
  }
  if (solver_)
    solver_->begin_step();
  anchors_.reset();
  n_solves_ = 0;
  supports_.set_time(state_.time);
  contact_->begin_step(state_);
  step_forces_ = volume_forces_;
  collectively(mesh_.comm, [&] { add_boundary_forces(problem_, state_.time, step_forces_); });
  if (supports_.moves())
    add_support_forces(problem_, supports_, step_forces_);
}

template <int dim>
ContactSolver& Mechanics<dim>::solver() {
  if (!solver_) {
    const TimedPhase phase(log_.times, "mechanics_setup");
    const MechanicsMethod method = methods_.front();
    const bool is_dual = method == MechanicsMethod::dual_mpgp;
    ContactSystem& system = system_ = {};
    system.stiffness = assemble_stiffness(problem_, supports_, *blocks_, space_, !is_dual);
    system.constraints = contact_->matrix();
    system.dim = dim;
    system.rows_per_point = contact_->rows_per_point();
    if (method == MechanicsMethod::multigrid)
      system.rigid_motions = rigid_motions_of(mesh_, supports_, space_);
    system.loose_weights = loose_weights_of(problem_, *blocks_, *system.stiffness);
    system.extent = extent_of(mesh_);
    system.heartbeat = log_.heartbeat;
    solver_ = is_dual ? make_dual_mpgp(system)
                      : make_augmented_lagrangian(system, method == MechanicsMethod::direct
                                                              ? LinearMethod::direct
                                                              : LinearMethod::multigrid);
  }
  return *solver_;
}

template <int dim>
Vector Mechanics<dim>::to_unknowns(const std::vector<Vec<dim>>& by_node) const {
  Vector result(space_.maps().owned);
  double* values = entries(result);
  for (Index node = 0; node < mesh_.node_layout.n_owned; ++node)
    if (blocks_->role(node) != LooseBlocks<dim>::Role::between_walls)
      std::copy_n(supports_.to_unknowns(node, by_node[node]).begin_raw(), dim, values + node * dim);
  return result;
}

template <int dim>
std::vector<Vec<dim>> Mechanics<dim>::to_displacement(const Vector& x, bool with_prescribed) const {
  std::vector<double> unknowns(mesh_.nodes.size() * dim);
  std::copy_n(entries(x), local_size(x), unknowns.begin());
  space_.update_ghosts(unknowns);
  std::vector<Vec<dim>> displacement(mesh_.nodes.size());
  for (Index node = 0; node < count(mesh_.nodes); ++node) {
    Vec<dim> components;
    std::copy_n(&unknowns[node * dim], dim, components.begin_raw());
    displacement[node] = supports_.to_displacement(node, components);
    if (!with_prescribed && supports_.at(node) != nullptr)
      displacement[node] -= supports_.at(node)->displacement;
  }
  return displacement;
}

template <int dim>
void Mechanics<dim>::solve_contact(const Vector& load, const std::vector<double>& places) {
  ContactSolver& contact_solver = solver();
  const TimedPhase phase(log_.times, "mechanics_solve");
  Vector x = to_unknowns(state_.displacement);
  std::vector<double> forces = state_.contact_forces;
  Vector multipliers = view_as_vector(contact_->matrix()->getRowMap(), forces.data());
  ContactConditions& conditions = contact_->conditions(state_);
  conditions.anchor = nullptr;
  conditions.anchor_stiffness = 0;
  if (anchors_)
    anchors_->pull_towards(places, x, conditions);
  try {
    const auto done = contact_solver.solve(
        load, conditions, {options_.tolerance, options_.tolerance * mean_width_, reduction}, x,
        multipliers);
    log_.work.hessian_products += done.hessian_products;
    log_.work.mechanics_iterations += done.iterations;
    log_.work.newton_steps += done.newton_steps;
    is_exact_ = done.is_exact;
    anchor_force_ = done.anchor_force;
  } catch (const Runaway&) {
    x.update(-1, to_unknowns(state_.displacement), 1);
    throw Runaway(
        blocks_->describe_runaway(to_displacement(x, false), contact_->pressed_nodes(forces)));
  }
  if (anchors_)
    state_.heads.blocks = anchors_->next_places(x, anchor_force_, options_.tolerance);
  state_.contact_forces = std::move(forces);
  state_.displacement = to_displacement(x, true);
  blocks_->centre_between_walls(supports_, space_, state_.displacement);
}

template <int dim>
void Mechanics<dim>::anchor_blocks(std::optional<Runaway> runaway) {
  anchors_.emplace(system_, cracks_->mean_cell_stiffness() / problem_.model.specific_weight(),
                   std::move(runaway));
}

template <int dim>
void Mechanics<dim>::solve_contact_somehow(const Vector& load, const std::vector<double>& places) {
  constexpr int solves_before_anchors = 12;
  const bool fluid_may_hold_blocks = problem_.model.has_flow() && state_.step > 0;
  if (fluid_may_hold_blocks && !anchors_ && ++n_solves_ > solves_before_anchors &&
      blocks_->has_floating_block(state_.deformation.closed))
    anchor_blocks({});
  for (std::size_t n_failures = 0;;) {
    try {
      return solve_contact(load, places);
    } catch (const Runaway& runaway) {
      if (!fluid_may_hold_blocks || anchors_)
        throw;
      anchor_blocks(runaway);
    } catch (const ConvergenceError& error) {
      solver_.reset();
      std::rotate(methods_.begin(), methods_.begin() + 1, methods_.end());
      if (++n_failures == methods_.size())
        throw;
      log_.say(concat("At t = ", state_.time, " s: ", error.what(), " Going on with the method '",
                      name_of(methods_.front()), "'."));
    }
  }
}

/// If the rock's stress is in equilibrium, and friction can hold it, these are the solution.
template <int dim>
void Mechanics<dim>::guess_tractions_in_situ(const Heads& heads) {
  const auto push = [&](const CellProperties<dim>& p, double head) {
    return p.biot * problem_.model.specific_weight() * (head - p.reference_head);
  };
  for (Index c = 0; c < count(mesh_.rock); ++c)
    for (const Index f : mesh_.rock[c].fractures)
      if (f != no_index && problem_.materials.fractures[f].is_bare) {
        const auto& rock = problem_.materials.rock[c];
        const Vec<dim>& normal = mesh_.fractures[f].normal;
        const Vec<dim> traction = mesh_.frame.template to_mesh<dim>(rock.initial_stress) * normal;
        state_.shear_traction[f] = traction - (traction * normal) * normal;
        state_.deformation.contact_pressure[f] =
            std::max(0.0, push(rock, heads.rock[c]) - traction * normal -
                              push(problem_.materials.fractures[f], heads.fractures[f]));
      }
}

template <int dim>
const Deformation& Mechanics<dim>::solve(const Heads& heads) {
  std::optional<TimedPhase> phase(std::in_place, log_.times, "mechanics_assembly");
  std::vector<Vec<dim>> forces = step_forces_;
  add_fluid_forces(problem_, heads.rock, heads.fractures, forces);
  if (state_.step == 0 && state_.contact_forces.empty())
    guess_tractions_in_situ(heads);
  contact_->guess_forces(state_);

  const Vector load = to_unknowns(forces);
  phase.reset();
  solve_contact_somehow(load, heads.blocks);

  phase.emplace(log_.times, "mechanics_assembly");
  update_deformation();
  return state_.deformation;
}

template <int dim>
const std::vector<FractureResponse>& Mechanics<dim>::fracture_responses() {
  if (!responses_) {
    ContactSolver& linear_solver = solver();
    const TimedPhase phase(log_.times, "mechanics_solve");
    Vector x(space_.maps().owned);
    linear_solver.solve_unconstrained(to_unknowns(unit_wall_pressure(mesh_)), x);
    responses_ = responses_from(problem_, to_displacement(x, false));
  }
  return *responses_;
}

/// The rock's answer to all fractures at once is known. That of a single crack may differ from it
/// by as much as the share of open cells does.
template <int dim>
std::vector<double> Mechanics<dim>::crack_stiffness(const std::vector<char>& is_open) {
  const auto closed = state_.deformation.closed.begin();
  const double n_closed = sum_over_ranks(
      std::accumulate(closed, closed + mesh_.fracture_layout.n_owned, 0.0), mesh_.comm);
  const double open_share =
      std::max(1 - n_closed / std::max(1LL, mesh_.fracture_layout.n_global), 1e-9);
  const std::vector<FractureResponse>& responses = fracture_responses();
  std::vector<double> stiffness = cracks_->stiffness(is_open);
  for (Index c = 0; c < count(stiffness); ++c) {
    const double all_open = std::max(0.0, responses[c].stiffness - responses[c].layer_stiffness);
    stiffness[c] = std::clamp(stiffness[c], all_open * open_share, all_open / open_share);
  }
  return stiffness;
}

template <int dim>
void Mechanics<dim>::update_deformation() {
  Deformation& result = state_.deformation;
  const auto& u = state_.displacement;
  for (Index c = 0; c < count(mesh_.rock); ++c)
    result.rock_volume_strain[c] = rock_point(mesh_, c).volume_strain(u);
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    const auto& layer = problem_.materials.fractures[c];
    result.fracture_volume_strain[c] = dealii::trace(layer_strain(mesh_, c, layer, u));
    result.aperture[c] =
        layer.width + wall_jump<dim>(mesh_.fractures[c], u) * mesh_.fractures[c].normal;
  }
  contact_->describe(state_);
}

template <int dim>
Stabilization Mechanics<dim>::fixed_stress_stabilization() {
  const auto beta_of = [&](const auto& cells) {
    std::vector<double> beta;
    beta.reserve(cells.size());
    for (const auto& p : cells)
      beta.push_back(problem_.model.specific_weight() * p.biot * p.biot / (2 * (p.lambda + p.mu)));
    return beta;
  };
  Stabilization result{beta_of(problem_.materials.rock), beta_of(problem_.materials.fractures)};
  if (problem_.materials.has_joint_laws()) {
    const std::vector<FractureResponse>& responses = fracture_responses();
    for (Index c = 0; c < count(responses); ++c)
      if (const FractureResponse& r = responses[c]; problem_.materials.fractures[c].is_bare)
        result.fractures[c] = r.biot * r.push_per_head / (r.stiffness * r.width);
  }
  return result;
}

template class Mechanics<2>;
template class Mechanics<3>;

} // namespace fissura::detail
