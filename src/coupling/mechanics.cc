#include "mechanics.h"

#include "stiffness_matrix.h"

#include <fissura/solvers/dual_qp.h>

namespace fissura::detail {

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
  }
  if (volume_forces_.empty() || variation.stiffness || variation.loads) {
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
void Mechanics<dim>::set_up_solver() {
  const TimedPhase phase(times_, "mechanics_setup");
  solver_ = make_dual_mpgp(assemble_stiffness(problem_, supports_, space_), contact_->matrix(), dim);
}

template <int dim>
Vector Mechanics<dim>::load(const Heads& heads) const {
  const TimedPhase phase(times_, "mechanics_assembly");
  std::vector<Vec<dim>> forces = step_forces_;
  add_fluid_forces(problem_, heads.rock, heads.fractures, forces);
  Vector result(space_.maps().owned);
  double* values = entries(result);
  for (Index node = 0; node < mesh_.node_layout.n_owned; ++node)
    std::copy_n(supports_.to_unknowns(node, forces[node]).begin_raw(), dim, values + node * dim);
  return result;
}

template <int dim>
const Deformation& Mechanics<dim>::solve(const Heads& heads) {
  if (!solver_)
    set_up_solver();
  const Vector b = load(heads);
  std::vector<double> unknowns(mesh_.nodes.size() * dim);
  {
    const TimedPhase phase(times_, "mechanics_solve");
    for (Index node = 0; node < mesh_.node_layout.n_owned; ++node)
      std::copy_n(supports_.to_unknowns(node, state_.displacement[node]).begin_raw(), dim,
                  &unknowns[node * dim]);
    Vector x = view_as_vector(space_.maps().owned, unknowns.data());
    Vector forces = view_as_vector(bounds_.getMap(), state_.contact_forces.data());
    const auto done = solver_->solve(b, bounds_, options_.tolerance, x, forces);
    work_.hessian_products += done.hessian_products;
    work_.mechanics_iterations += done.iterations;
  }

  const TimedPhase phase(times_, "mechanics_assembly");
  space_.update_ghosts(unknowns);
  for (Index node = 0; node < count(mesh_.nodes); ++node) {
    Vec<dim> components;
    std::copy_n(&unknowns[node * dim], dim, components.begin_raw());
    state_.displacement[node] = supports_.to_displacement(node, components);
  }
  update_deformation();
  return state_.deformation;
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
  contact_->describe(state_.contact_forces, result);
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
