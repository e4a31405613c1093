#include "mechanics.h"

#include "fracture_responses.h"
#include "law_iteration.h"
#include "stiffness_matrix.h"

#include <fissura/solvers/augmented_lagrangian.h>
#include <fissura/solvers/dual_qp.h>

namespace fissura::detail {

/// Beyond these sizes multigrid is the faster. Their factors take well under a gigabyte.
template <int dim>
constexpr GlobalIndex most_direct_unknowns = dim == 2 ? 200'000 : 10'000;

template <int dim>
Mechanics<dim>::Mechanics(const DiscreteModel<dim>& problem,
                          const SolverOptions::Mechanics& options, State<dim>& state,
                          SolverWork& work, PhaseTimes& times)
    : problem_(problem), mesh_(problem.mesh), options_(options), state_(state), work_(work),
      times_(times), space_(mesh_.node_layout, dim, mesh_.comm),
      supports_(mesh_, problem.model, problem.boundaries, space_) {}

template <int dim>
void Mechanics<dim>::begin_step() {
  const TimedPhase phase(times_, "mechanics_assembly");
  const auto& variation = problem_.materials.variation();
  if (!contact_ || variation.stiffness) {
    solver_.reset();
    contact_.emplace(problem_, supports_, space_, options_.constraints);
    tethers_.emplace(problem_);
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
  supports_.set_time(state_.time);
  contact_->begin_step(state_);
  step_forces_ = volume_forces_;
  collectively(mesh_.comm, [&] { add_boundary_forces(problem_, state_.time, step_forces_); });
  if (supports_.moves())
    add_support_forces(problem_, supports_, *tethers_, step_forces_);
}

template <int dim>
ContactSolver& Mechanics<dim>::solver() {
  if (!solver_) {
    const TimedPhase phase(times_, "mechanics_setup");
    const bool use_multigrid = options_.method == MechanicsMethod::automatic
                                   ? dim * mesh_.node_layout.n_global > most_direct_unknowns<dim>
                                   : options_.method == MechanicsMethod::multigrid;
    const auto stiffness =
        assemble_stiffness(problem_, supports_, *tethers_, space_, use_multigrid);
    const int rows = contact_->rows_per_point();
    solver_ = use_multigrid ? make_augmented_lagrangian(stiffness, contact_->matrix(), dim, rows,
                                                        rigid_motions_of(mesh_, supports_, space_))
                            : make_dual_mpgp(stiffness, contact_->matrix(), dim, rows);
  }
  return *solver_;
}

template <int dim>
Vector Mechanics<dim>::to_unknowns(const std::vector<Vec<dim>>& by_node) const {
  Vector result(space_.maps().owned);
  double* values = entries(result);
  for (Index node = 0; node < mesh_.node_layout.n_owned; ++node)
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
double Mechanics<dim>::solve_contact(std::vector<Vec<dim>> forces, double wanted_reduction,
                                     double margin) {
  tethers_->add_slack(state_.displacement, forces);
  Vector x = to_unknowns(state_.displacement);
  Vector multipliers =
      view_as_vector(contact_->matrix()->getRowMap(), state_.contact_forces.data());
  const double tolerance = options_.tolerance / margin;
  const auto done =
      solver_->solve(to_unknowns(forces), contact_->bounds(),
                     {tolerance, tolerance * mean_width_, wanted_reduction}, x, multipliers);
  work_.hessian_products += done.hessian_products;
  work_.mechanics_iterations += done.iterations;
  state_.displacement = to_displacement(x, true);
  is_exact_ = done.is_exact && !problem_.materials.has_joint_laws();
  return done.start_error / margin;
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
  solver();
  std::optional<TimedPhase> phase(std::in_place, times_, "mechanics_assembly");
  std::vector<Vec<dim>> forces = step_forces_;
  add_fluid_forces(problem_, heads.rock, heads.fractures, forces);
  if (state_.step == 0 && state_.contact_forces.empty())
    guess_tractions_in_situ(heads);
  contact_->guess_forces(state_);

  phase.emplace(times_, "mechanics_solve");
  if (problem_.materials.has_joint_laws()) {
    LawIteration iteration(reduction);
    do
      contact_->follow_laws(state_, iteration.needs_whole_step());
    while (!iteration.is_done(
        solve_contact(forces, LawIteration::reduction_per_pass, LawIteration::margin)));
  } else {
    solve_contact(std::move(forces), reduction, 1);
  }

  phase.emplace(times_, "mechanics_assembly");
  update_deformation();
  return state_.deformation;
}

template <int dim>
const std::vector<FractureResponse>& Mechanics<dim>::fracture_responses() {
  if (!responses_) {
    ContactSolver& linear_solver = solver();
    const TimedPhase phase(times_, "mechanics_solve");
    Vector x(space_.maps().owned);
    linear_solver.solve_unconstrained(to_unknowns(unit_wall_pressure(mesh_)), x);
    responses_ = responses_from(problem_, to_displacement(x, false));
  }
  return *responses_;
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
