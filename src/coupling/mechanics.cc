#include "mechanics.h"

#include "fracture_responses.h"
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
    state_.contact_forces.resize(contact_->size());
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
  bounds_ = contact_->bounds();
  step_forces_ = volume_forces_;
  collectively(mesh_.comm, [&] { add_boundary_forces(problem_, state_.time, step_forces_); });
  if (supports_.moves())
    add_support_forces(problem_, supports_, step_forces_);
}

template <int dim>
InequalitySolver& Mechanics<dim>::solver() {
  if (!solver_) {
    const TimedPhase phase(times_, "mechanics_setup");
    const bool use_multigrid = options_.method == MechanicsMethod::automatic
                                   ? dim * mesh_.node_layout.n_global > most_direct_unknowns<dim>
                                   : options_.method == MechanicsMethod::multigrid;
    const auto stiffness = assemble_stiffness(problem_, supports_, space_, use_multigrid);
    solver_ = use_multigrid ? make_augmented_lagrangian(stiffness, contact_->matrix(), dim,
                                                        rigid_motions_of(mesh_, supports_, space_))
                            : make_dual_mpgp(stiffness, contact_->matrix(), dim);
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
const Deformation& Mechanics<dim>::solve(const Heads& heads) {
  InequalitySolver& contact_solver = solver();
  std::optional<TimedPhase> phase(std::in_place, times_, "mechanics_assembly");
  std::vector<Vec<dim>> forces = step_forces_;
  add_fluid_forces(problem_, heads.rock, heads.fractures, forces);
  const Vector b = to_unknowns(forces);
  Vector x = to_unknowns(state_.displacement);
  Vector multipliers = view_as_vector(bounds_.getMap(), state_.contact_forces.data());

  phase.emplace(times_, "mechanics_solve");
  const auto done = contact_solver.solve(
      b, bounds_, {options_.tolerance, options_.tolerance * mean_width_, reduction}, x,
      multipliers);
  work_.hessian_products += done.hessian_products;
  work_.mechanics_iterations += done.iterations;

  phase.emplace(times_, "mechanics_assembly");
  state_.displacement = to_displacement(x, true);
  update_deformation();
  return state_.deformation;
}

template <int dim>
const std::vector<FractureResponse>& Mechanics<dim>::fracture_responses() {
  if (!responses_) {
    InequalitySolver& linear_solver = solver();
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
    result.rock_dilation[c] = rock_point(mesh_, c).dilation(u);
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    const double width = problem_.materials.fractures[c].width;
    result.fracture_dilation[c] = dealii::trace(layer_strain(mesh_, c, width, u));
    result.aperture[c] = width + wall_jump<dim>(mesh_.fractures[c], u) * mesh_.fractures[c].normal;
  }
  contact_->describe(state_.contact_forces, u, result);
}

template <int dim>
Stabilization Mechanics<dim>::fixed_stress_stabilization() const {
  const auto beta_of = [&](const auto& cells) {
    std::vector<double> beta;
    beta.reserve(cells.size());
    for (const auto& p : cells)
      beta.push_back(problem_.model.specific_weight() * p.biot * p.biot / (2 * (p.lambda + p.mu)));
    return beta;
  };
  return {beta_of(problem_.materials.rock), beta_of(problem_.materials.fractures)};
}

template class Mechanics<2>;
template class Mechanics<3>;

} // namespace fissura::detail
