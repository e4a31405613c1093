#include "sliver_patches.h"

#include <fissura/base/errors.h>
#include <fissura/base/phase_times.h>
#include <fissura/base/sort_unique.h>
#include <fissura/base/text.h>
#include <fissura/solvers/conjugate_gradients.h>
#include <fissura/solvers/exact_block.h>
#include <fissura/solvers/multigrid.h>

#include <optional>

namespace fissura {
namespace {

/// The coarse levels are kept until the iterations have risen. The rough rows are solved exactly.
class MultigridCgSolver : public LinearSolver {
public:
  explicit MultigridCgSolver(LinearSystem system)
      : system_(std::move(system)), comm_(communicator_of(*system_.matrix->getRowMap())) {}

  void take_new_values() override { is_stale_ = true; }

  KrylovResult solve(const Vector& b, Vector& x, const ErrorTarget& target) override {
    return solve_bordered(*system_.matrix, {}, b, x, target);
  }

  KrylovResult solve_bordered(const Operator& a, const std::vector<GlobalIndex>& rows,
                              const Vector& b, Vector& x, const ErrorTarget& target) override {
    constexpr int most_with_old_hierarchy = 80, most_with_new = 5000;
    if (std::exchange(border_, rows) != rows)
      multigrid_.reset();
    int iterations = 0;
    double setup_seconds = 0;
    while (true) {
      const bool is_new = !multigrid_ || (age_.is_due() && !multigrid_->is_direct());
      const Stopwatch watch;
      const Operator& inverse = preconditioner(is_new);
      setup_seconds += watch.seconds();

      const KrylovResult result = conjugate_gradients(
          a, inverse, b, x, target, is_new ? most_with_new : most_with_old_hierarchy);
      iterations += last_iterations_ = result.iterations;
      age_.record(result.iterations, result.first_error, result.last_error);
      if (result.converged)
        return {true, iterations, result.first_error, result.last_error, setup_seconds};
      multigrid_.reset();
      if (is_new)
        throw ConvergenceError(concat("CG with multigrid stopped after ", result.iterations,
                                      " iterations with an error of about ", result.last_error,
                                      " (target ", target(result.first_error), ")."));
    }
  }

private:
  /// Collective. Brings the preconditioner up to date with the matrix, or builds it anew.
  const Operator& preconditioner(bool is_new) {
    const bool has_drifted = std::exchange(is_stale_, false) && !is_new && follow_matrix();
    if (is_new && system_.block == 1)
      multigrid_.emplace(system_.matrix, system_.coarse_space);
    else if (is_new)
      multigrid_.emplace(system_.matrix, system_.block, system_.near_null_space, false);
    if (is_new)
      age_.reset();
    if (is_new)
      find_exact_block();
    else if (exact_block_ && has_drifted)
      exact_block_->refresh();
    if (exact_block_)
      return *exact_block_;
    return *multigrid_;
  }

  /// Collective. Of the rough rows, and of the slivers that no rank can relax alone.
  void find_exact_block() {
    constexpr GlobalIndex most_exact_rows = 300'000; // one rank factorises them
    const auto total = [&](const auto& rows) {
      return sum_over_ranks(GlobalIndex{count(rows)}, comm_);
    };
    exact_block_.reset();
    if (multigrid_->is_direct())
      return;
    std::vector<Index> rows;
    for (const auto& part :
         {system_.rough_rows, system_.block == 1 ? detail::sliver_rows_at_borders(*system_.matrix)
                                                 : std::vector<Index>()})
      if (total(rows) + total(part) <= most_exact_rows)
        rows.insert(rows.end(), part.begin(), part.end());
    detail::sort_unique(rows);
    if (total(rows) > 0)
      exact_block_.emplace(system_.matrix, std::move(rows), *multigrid_);
  }

  /// Collective. Returns whether the multigrid has changed.
  bool follow_matrix() {
    constexpr int most_with_old_factors = 3;
    if (system_.block == 1 &&
        !(multigrid_->is_direct() && last_iterations_ > most_with_old_factors))
      return multigrid_->follow_drift();
    multigrid_->refresh();
    return true;
  }

  LinearSystem system_;
  MPI_Comm comm_;
  std::optional<detail::Multigrid> multigrid_;
  std::optional<detail::ExactBlock> exact_block_; ///< Around multigrid_.
  detail::HierarchyAge age_{40};
  std::vector<GlobalIndex> border_; ///< That multigrid_ was built with.
  int last_iterations_ = 0;
  bool is_stale_ = false;
};

} // namespace

std::unique_ptr<LinearSolver> MultigridCg::create(const LinearSystem& system) const {
  if (!system.is_positive_definite)
    throw InputError("MultigridCg needs a symmetric matrix, and joint laws make that of the "
                     "mechanics unsymmetric. Take DirectFactorization, or the default.");
  if (system.block != 1 &&
      (system.block < 2 || system.block > 3 || system.near_null_space.is_null()))
    throw InputError("MultigridCg takes 1 unknown per node, or 2 or 3 with their rigid motions.");
  return std::make_unique<MultigridCgSolver>(system);
}

} // namespace fissura
