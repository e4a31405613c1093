#include <fissura/solvers/diffusion_solver.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>
#include <fissura/solvers/multigrid.h>

#include <cmath>

namespace fissura {

DiffusionSolver::DiffusionSolver(RCP<const Matrix> matrix, PhaseTimes& times)
    : matrix_(std::move(matrix)), times_(times), diagonal_at_build_(matrix_->getRowMap()) {}

bool DiffusionSolver::has_drifted() const {
  // The stopping test trusts the preconditioner to within this factor.
  constexpr double allowed_ratio = 3;
  Vector diagonal(matrix_->getRowMap());
  matrix_->getLocalDiagCopy(diagonal);
  const double *now = entries(diagonal), *then = entries(diagonal_at_build_);
  bool drifted = false;
  for (Index i = 0, n = local_size(diagonal); i < n; ++i)
    drifted = drifted || now[i] > allowed_ratio * then[i] || then[i] > allowed_ratio * now[i];
  return any_rank(drifted, communicator_of(*matrix_->getRowMap()));
}

void DiffusionSolver::rebuild() {
  preconditioner_ = Teuchos::null; // frees the old hierarchy first
  preconditioner_ = make_diffusion_multigrid(*matrix_);
  matrix_->getLocalDiagCopy(diagonal_at_build_);
  fresh_iterations_per_digit_ = wasted_iterations_ = 0;
}

int DiffusionSolver::solve(const Vector& b, Vector& x,
                           const std::function<double(double)>& target) {
  constexpr double iterations_worth_a_build = 30;
  constexpr int max_iterations = 2000;
  {
    const TimedPhase phase(times_, "flow_setup");
    if (preconditioner_.is_null() || wasted_iterations_ > iterations_worth_a_build || has_drifted())
      rebuild();
  }

  const TimedPhase phase(times_, "flow_solve");
  const CgResult result =
      conjugate_gradients(*matrix_, *preconditioner_, b, x, target, max_iterations);
  if (!result.converged)
    throw ConvergenceError(concat("The flow solver stopped after ", result.iterations,
                                  " iterations with a head error of about ", result.last_error,
                                  " m (target ", target(result.first_error), " m)."));

  const double digits = std::log10(result.first_error / result.last_error);
  if (result.iterations > 0 && std::isfinite(digits)) {
    if (fresh_iterations_per_digit_ == 0)
      fresh_iterations_per_digit_ = result.iterations / digits;
    wasted_iterations_ =
        std::max(0.0, wasted_iterations_ + result.iterations - fresh_iterations_per_digit_ * digits);
  }
  return result.iterations;
}

} // namespace fissura
