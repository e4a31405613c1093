#pragma once

#include <fissura/discretization/flow/hybrid_darcy.h>
#include <fissura/solvers/earlier_solutions.h>
#include <fissura/solvers/floating_clusters.h>
#include <fissura/solvers/unconfined_solver.h>

namespace fissura::detail {

/// Solves the assembled systems of a HybridDarcy, also where fractures float in tight rock.
template <int dim>
class TraceSolver {
public:
  /// Collective. It refers to the first two arguments. The last may be null, for the default.
  TraceSolver(HybridDarcy<dim>& darcy, const DiscreteModel<dim>& problem,
              std::shared_ptr<const LinearSolverFactory> factory)
      : darcy_(darcy), problem_(problem), mesh_(problem.mesh),
        factory_(factory ? std::move(factory) : std::make_shared<MultigridCg>()),
        clusters_(darcy.matrix(), darcy.unknowns().layout(), darcy.unknowns().distribution()) {}

  /// Collective. After each assembly: if any conductors float, changes the system to their basis.
  void prepare(const FlowStep& step, const FlowState& state) {
    floats_ = !darcy_.is_unconfined() && darcy_.contrast() >= FloatingClusters::least_contrast &&
              clusters_.find(darcy_.joined_unknowns());
    if (!floats_)
      return;
    darcy_.for_each_element(step, state,
                            [&](const auto& unknowns, const auto& local, bool is_owned) {
                              clusters_.add(unknowns, local.matrix, local.uptake, local.outflow,
                                            local.net_outflow, is_owned);
                            });
    Vector residual = darcy_.residual();
    clusters_.change_basis(residual);
  }

  /// The next matrix has other given heads.
  void forget() {
    solver_.reset();
    changes_.clear();
    change_.reset();
  }

  /// The next solve starts from the changes of the last steps, unless solves come cheap anyway.
  void begin_step() {
    constexpr int few_iterations = 3;
    if (change_ && std::exchange(most_iterations_, 0) > few_iterations)
      changes_.add(*change_);
    else
      changes_.clear();
    change_.reset();
  }

  /// Collective. Throws ConvergenceError.
  KrylovResult solve(Vector& correction, const ErrorTarget& target) {
    if (darcy_.is_unconfined()) {
      if (unconfined_)
        unconfined_->take_new_values();
      else
        unconfined_ = unconfined_solver(darcy_.matrix(), [this] { return darcy_.coarse_space(); });
      return solve_or_throw(*unconfined_, darcy_.residual(), correction, target);
    }
    if (solver_)
      solver_->take_new_values();
    else
      solver_ = factory_->create({darcy_.matrix(), true, 1, {}, rough_rows(), true, [this] {
                                    return darcy_.coarse_space();
                                  }});
    Vector residual = darcy_.residual();
    std::optional<Vector> guess;
    if (!change_ && !floats_ && !changes_.empty()) {
      residual = Vector(residual, Teuchos::Copy);
      guess.emplace(changes_.project(*darcy_.matrix(), residual));
    }
    const KrylovResult result =
        checked(floats_ ? solver_->solve_bordered(clusters_, clusters_.anchors(), residual,
                                                  correction, target)
                        : solver_->solve(residual, correction, target),
                correction);
    if (floats_)
      clusters_.restore_basis(correction);
    if (guess)
      correction.update(1, *guess, 1);
    if (change_)
      change_->update(1, correction, 1);
    else
      change_.emplace(correction, Teuchos::Copy);
    most_iterations_ = std::max(most_iterations_, result.iterations);
    return result;
  }

private:
  /// Neighbouring fracture cells may come to differ a millionfold: in transmissivity by the cubic
  /// law, and in stabilization as one closes and the other does not.
  std::vector<Index> rough_rows() const {
    return problem_.model.has_mechanics() ? darcy_.conduit_unknowns() : std::vector<Index>();
  }

  HybridDarcy<dim>& darcy_;
  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  std::shared_ptr<const LinearSolverFactory> factory_;
  FloatingClusters clusters_;
  std::unique_ptr<LinearSolver> solver_;
  std::unique_ptr<UnconfinedSolver> unconfined_;
  bool floats_ = false;
  EarlierSolutions changes_;     ///< Of the unknowns, over whole steps.
  std::optional<Vector> change_; ///< In this step, once there has been a solve.
  int most_iterations_ = 0;      ///< Of those solves.
};

} // namespace fissura::detail
