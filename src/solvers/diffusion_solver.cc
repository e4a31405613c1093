#include <fissura/solvers/diffusion_solver.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

namespace fissura::detail {

DiffusionSolver::DiffusionSolver(RCP<Matrix> matrix, std::vector<Index> exact_rows,
                                 PhaseTimes& times)
    : matrix_(std::move(matrix)), exact_rows_(std::move(exact_rows)), times_(times) {
  constexpr GlobalIndex most_exact_rows = 300'000; // one rank factorises them
  if (sum_over_ranks(GlobalIndex{count(exact_rows_)}, communicator_of(*matrix_->getRowMap())) >
      most_exact_rows)
    exact_rows_.clear();
}

const Operator& DiffusionSolver::preconditioner(bool is_new) {
  constexpr int most_with_old_factors = 3;
  bool has_drifted = true;
  if (is_new) {
    multigrid_.emplace(matrix_);
    age_.reset();
  } else if (multigrid_->is_direct() && last_iterations_ > most_with_old_factors) {
    multigrid_->refresh();
  } else {
    has_drifted = multigrid_->follow_drift();
  }
  if (multigrid_->is_direct() ||
      !any_rank(!exact_rows_.empty(), communicator_of(*matrix_->getRowMap())))
    return *multigrid_;

  if (is_new)
    exact_block_.emplace(matrix_, exact_rows_, *multigrid_);
  else if (has_drifted)
    exact_block_->refresh();
  return *exact_block_;
}

KrylovResult DiffusionSolver::solve(const Vector& b, Vector& x,
                                    const std::function<double(double)>& target,
                                    const FloatingClusters* clusters) {
  constexpr int most_with_old_hierarchy = 80, most_with_new = 5000;
  if (auto anchors = clusters != nullptr ? clusters->anchors() : std::vector<GlobalIndex>();
      anchors != anchors_) {
    anchors_ = std::move(anchors);
    multigrid_.reset();
  }
  const Operator& system = clusters != nullptr ? static_cast<const Operator&>(*clusters) : *matrix_;
  int iterations = 0;
  while (true) {
    const bool is_new = !multigrid_ || (age_.is_due() && !multigrid_->is_direct());
    std::optional<TimedPhase> phase(std::in_place, times_, "flow_setup");
    const Operator& inverse = preconditioner(is_new);

    phase.emplace(times_, "flow_solve");
    const KrylovResult result = conjugate_gradients(
        system, inverse, b, x, target, is_new ? most_with_new : most_with_old_hierarchy);
    iterations += last_iterations_ = result.iterations;
    age_.record(result.iterations, result.first_error, result.last_error);
    if (result.converged)
      return {true, iterations, result.first_error, result.last_error};
    multigrid_.reset();
    if (is_new)
      throw ConvergenceError(concat("The flow solver stopped after ", result.iterations,
                                    " iterations with a head error of about ", result.last_error,
                                    " m (target ", target(result.first_error), " m)."));
  }
}

} // namespace fissura::detail
