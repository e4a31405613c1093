#pragma once

#include <fissura/base/steering.h>
#include <fissura/coupling/stopping_test.h>
#include <fissura/simulation/added_feedback.h>
#include <fissura/simulation/inner_tolerances.h>
#include <fissura/simulation/iteration_limit.h>
#include <fissura/simulation/mechanics.h>

namespace fissura::detail {

/// One step as a coupler gets it, and the judge of that coupler's iterates.
template <int dim>
class CoupledStep : public CouplingStep {
public:
  /// It refers to its arguments, whose step has begun. `restart` begins it again, for the
  /// equations.
  CoupledStep(const DiscreteModel<dim>& problem, const SolverOptions& options, double step_size,
              Flow<dim>& flow, Mechanics<dim>& mechanics, Contact<dim>& contact, Reporter& reporter,
              AddedFeedback<dim>* feedback, std::function<StepEquations&()> restart)
      : problem_(problem), options_(options.coupling), step_size_(step_size), flow_(flow),
        mechanics_(mechanics), contact_(contact), reporter_(reporter), feedback_(feedback),
        restart_(std::move(restart)),
        has_own_solvers_(options.flow.linear_solver || options.mechanics.linear_solver ||
                         options.mechanics.contact_solver),
        is_small_(factorizes(MechanicsMethod::automatic, dim,
                             dim * problem.mesh.node_layout.n_global, true)),
        test_(flow.state.old.heads, options.flow.tolerance, problem.mesh.comm,
              std::isinf(step_size), rounding_head(problem, mechanics.state.old.deformation)),
        may_relax_flow_(options.flow.follows_coupling && !flow.needs_exact_outflows &&
                        !std::isinf(step_size)) {}

  MechanicsSubproblem& mechanics() override { return mechanics_; }
  FlowSubproblem& flow() override { return flow_; }
  StepEquations& equations() override {
    if (equations_ == nullptr)
      equations_ = &restart_();
    return *equations_;
  }
  void restart() override { equations_ = &restart_(); }
  bool suits_equations() const override {
    return (problem_.materials.has_joint_laws() && !has_own_solvers_ && is_small_) ||
           mechanics_.needs_newton();
  }
  bool has_iterations_left() const override {
    return reporter_.step_work.coupling_iterations < options_.max_iterations;
  }
  const Heads& old_heads() const override { return flow_.state.old.heads; }
  const Heads& first_guess() const override {
    return feedback_ != nullptr ? feedback_->first_guess() : old_heads();
  }
  Heads iterate_of(const Heads& heads) const override {
    Heads iterate{heads.rock, heads.fractures, {}, heads.wells, {}, heads.added};
    if (!heads.sides.empty())
      iterate.sides.assign(fracture_sides(heads), heads.sides.data() + heads.sides.size());
    return iterate;
  }
  double step_size() const override { return step_size_; }
  MPI_Comm comm() const override { return problem_.mesh.comm; }

  double dot(const Heads& a, const Heads& b) const override {
    const Mesh<dim>& mesh = problem_.mesh;
    const auto sum = [](const double* x, const double* y, Index n) {
      return std::transform_reduce(x, x + n, y, 0.0);
    };
    const Index n_rock = mesh.rock_layout.n_owned, n_fractures = mesh.fracture_layout.n_owned;
    double rock = sum(a.rock.data(), b.rock.data(), n_rock);
    double fractures = sum(a.fractures.data(), b.fractures.data(), n_fractures);
    if (!a.sides.empty())
      fractures += sum(fracture_sides(a), fracture_sides(b), n_fractures * dim) / dim;
    fractures /= a.sides.empty() ? 1 : 2;

    const std::size_t n_cells = mesh.rock.size() + mesh.fractures.size();
    for (std::size_t i = 0; i < std::min(a.added.size(), b.added.size()); i += n_cells) {
      rock += sum(&a.added[i], &b.added[i], n_rock);
      fractures += sum(a.added.data() + i + mesh.rock.size(), b.added.data() + i + mesh.rock.size(),
                       n_fractures);
    }
    const double weight = std::sqrt(static_cast<double>(mesh.rock_layout.n_global) /
                                    std::max(1LL, mesh.fracture_layout.n_global));
    return sum_over_ranks(rock + weight * fractures, comm());
  }

  void allow_inexact_solves(double reduction) override {
    flow_.reduction = contact_.reduction = reduction;
  }

  bool accepts(const Heads& iterate) override {
    if (!flow_.has_iterate())
      throw Error("A coupler must solve the flow before it calls accepts().");
    const double tolerance = options_.tolerance;
    CouplingResiduals residuals = measure();
    if (const double reduction = flow_.reduction; reduction > 0 && residuals.within(tolerance)) {
      allow_inexact_solves(0);
      residuals = confirm(iterate, residuals);
      allow_inexact_solves(reduction);
    }
    if (feedback_ != nullptr)
      feedback_->end_iteration(iterate);
    reporter_.end_iteration(residuals, mechanics_.closed_cells());
    is_accepted_ = residuals.within(tolerance);
    // Once the heads are right, whatever is still amiss needs more of their digits.
    flow_.sufficient_error = flow_.reduction > 0 && !has_had_right_heads_ ? sufficient_error() : 0;
    if (!is_accepted_)
      check_iterations_left(reporter_.step_work.coupling_iterations, residuals, options_);
    return is_accepted_;
  }

  bool is_accepted() const { return is_accepted_; }

private:
  static const double* fracture_sides(const Heads& heads) {
    return heads.sides.data() + heads.sides.size() - heads.fractures.size() * dim;
  }

  /// In still water under a large stress, nothing else gives the noise a scale.
  static double rounding_head(const DiscreteModel<dim>& problem, const Deformation& deformation) {
    double stress = 0;
    for (Index c = 0; c < count(problem.mesh.rock); ++c) {
      const auto& p = problem.materials.rock[c];
      stress = std::max({stress, std::abs(dealii::trace(p.initial_stress)),
                         (p.lambda + 2 * p.mu) * std::abs(deformation.rock_volume_strain[c])});
    }
    return 1e-13 * max_over_ranks(stress, problem.mesh.comm) / problem.model.specific_weight();
  }

  /// Of a solve of the flow, if it is to be the last [m].
  double sufficient_error() const {
    return may_relax_flow_ ? sufficient_share * options_.tolerance * test_.unit_error() : 0;
  }

  /// Repeats the inexact solves that have led to these residuals, as far as the result needs it.
  CouplingResiduals confirm(const Heads& iterate, CouplingResiduals residuals) {
    const Deformation& deformation = mechanics_.state.now.deformation;
    flow_.sufficient_error = sufficient_error();
    const bool is_balanced = contact_.last_solve().is_exact;
    if (!is_balanced)
      mechanics_.solve(iterate);
    if (!is_balanced || !flow_.is_exact(deformation)) {
      flow_.solve_again(iterate, deformation);
      residuals = measure();
    }
    flow_.sufficient_error = 0;
    // Heads that are right to the tolerance may still give a wrong flow through an open fracture.
    for (flow_.reduction = steering::coupling::inner_reduction;
         residuals.within(options_.tolerance) && !flow_.is_exact(deformation) &&
         flow_.darcy().leftover() > options_.tolerance / 10;
         flow_.reduction *= flow_.reduction) {
      flow_.solve_again(iterate, deformation);
      residuals = measure();
    }
    return residuals;
  }

  /// Of the iterate that the flow was really given, whatever the coupler has made of it since.
  CouplingResiduals measure() {
    std::vector<double> aperture = mechanics_.state.now.deformation.aperture;
    for (Index c = 0; c < count(aperture); ++c) {
      const auto& p = problem_.materials.fractures[c];
      aperture[c] = std::max({aperture[c], p.min_aperture, 0.01 * p.width});
    }
    CouplingResiduals residuals = test_.measure(flow_.last_iterate(), flow_.state.now.heads,
                                                aperture, mechanics_.is_solved_with_flow);
    // Where β is far above the true storage, heads that are all but right can still hide much
    // fluid. Only once they are right to rounding is there no more to ask.
    const double heads = std::max(residuals.rock, residuals.fractures);
    has_had_right_heads_ |= heads <= options_.tolerance;
    if (heads > 0)
      residuals.fractures =
          std::max(residuals.fractures, std::min(1.0, flow_.darcy().mass_error()));
    if (feedback_ != nullptr)
      residuals.rock = std::max(residuals.rock, feedback_->residual());
    residuals.aperture =
        std::max(residuals.aperture, std::min(1.0, flow_.darcy().aperture_error()));
    if (equations_ == nullptr || !mechanics_.is_solved_with_flow)
      return residuals;
    const CouplingResiduals errors = equations_->errors();
    return {std::max(residuals.rock, errors.rock), std::max(residuals.fractures, errors.fractures),
            std::max(residuals.aperture, errors.aperture)};
  }

  const DiscreteModel<dim>& problem_;
  const SolverOptions::Coupling& options_;
  double step_size_;
  Flow<dim>& flow_;
  Mechanics<dim>& mechanics_;
  Contact<dim>& contact_;
  Reporter& reporter_;
  AddedFeedback<dim>* feedback_; ///< Mostly null.
  std::function<StepEquations&()> restart_;
  StepEquations* equations_ = nullptr;
  bool has_own_solvers_, is_small_;
  StoppingTest test_;
  bool may_relax_flow_;
  bool has_had_right_heads_ = false;
  bool is_accepted_ = false;
};

} // namespace fissura::detail
