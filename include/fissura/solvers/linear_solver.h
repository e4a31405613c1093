#pragma once

#include <fissura/base/tpetra.h>

#include <functional>
#include <memory>

namespace fissura {

/// A square matrix on a contiguous map, and what a solver may want to know of it.
struct LinearSystem {
  RCP<Matrix> matrix;
  bool is_positive_definite = true; ///< And symmetric.
  int block = 1;                    ///< How many consecutive unknowns each node has.
  RCP<MultiVector> near_null_space{};
  /// This rank's rows, ascending, whose neighbours may come to differ by orders of magnitude.
  std::vector<Index> rough_rows{};
  bool changes_often = false; ///< Whether the values change after nearly every solve.
  /// May be empty. It is collective, and returns a matrix whose few columns span the smooth
  /// solutions of a scalar system, for its present values. They sum to the constant.
  std::function<RCP<const Matrix>()> coarse_space{};
};

/// Maps an estimate of the largest unknown to the error that each unknown may have. It is
/// collective. A solver should call it in each iteration, as it also shows progress, and may throw
/// to stop the run.
using ErrorTarget = std::function<double(double size)>;

struct KrylovResult {
  bool converged = false;
  int iterations = 0;
  double first_error = 0; ///< Estimates of the largest error of any unknown.
  double last_error = 0;
  double setup_seconds = 0; ///< The part of the solve that went into a preconditioner.
};

/// Solves Ax = b for one matrix, whose values may change. Its functions are collective.
class LinearSolver {
public:
  virtual ~LinearSolver() = default;

  /// The matrix has new values, in the same sparsity.
  virtual void take_new_values() = 0;

  /// Overwrites `x`. A failure is reported in the result, or thrown as ConvergenceError.
  virtual KrylovResult solve(const Vector& b, Vector& x, const ErrorTarget& target) = 0;

  /// The same for a positive definite operator `a` that differs from the matrix only in the
  /// couplings of a few `rows`. The flow needs it for fractures in very tight rock. By default it
  /// is CG, preconditioned by solve().
  virtual KrylovResult solve_bordered(const Operator& a, const std::vector<GlobalIndex>& rows,
                                      const Vector& b, Vector& x, const ErrorTarget& target);
};

/// A linear solver with its settings, apart from any matrix. See SolverOptions.
class LinearSolverFactory {
public:
  virtual ~LinearSolverFactory() = default;

  /// Collective. The matrix is assembled.
  virtual std::unique_ptr<LinearSolver> create(const LinearSystem& system) const = 0;

  /// Whether its cost is the same however badly the matrix is conditioned.
  virtual bool is_direct() const { return false; }
};

/// Cholesky or LU, by whichever of Amesos2, MUMPS and a serial method of our own suits the matrix.
class DirectFactorization : public LinearSolverFactory {
public:
  std::unique_ptr<LinearSolver> create(const LinearSystem& system) const override;
  bool is_direct() const override { return true; }
};

/// CG with smoothed aggregation multigrid: the default of the flow.
class MultigridCg : public LinearSolverFactory {
public:
  /// Throws InputError unless the matrix is positive definite, and is scalar or comes with the
  /// rigid-body motions of its 2 or 3 unknowns per node.
  std::unique_ptr<LinearSolver> create(const LinearSystem& system) const override;
};

/// Collective. Like `solver.solve()`, but every failure is a ConvergenceError.
KrylovResult solve_or_throw(LinearSolver& solver, const Vector& b, Vector& x,
                            const ErrorTarget& target);

namespace detail {

/// Collective. Throws ConvergenceError unless the solve has converged to a finite `x`.
KrylovResult checked(const KrylovResult& result, const Vector& x);

} // namespace detail
} // namespace fissura
