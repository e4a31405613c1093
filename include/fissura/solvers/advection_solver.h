#pragma once

#include <fissura/solvers/mirror_entries.h>
#include <fissura/solvers/multigrid.h>

#include <functional>
#include <optional>

namespace fissura::detail {

/// GMRES for a system of advection and conduction, preconditioned by an M-matrix near it.
///
/// An incomplete LU in the order of the flow is all but exact for the advection, and is applied
/// twice. Once that is not enough, multigrid on the symmetric part takes the place of the first,
/// for the conduction.
class AdvectionSolver {
public:
  using Multiply = std::function<void(const Vector&, Vector&)>;

  /// The matrix has a symmetric sparsity, and is as Multigrid needs it.
  explicit AdvectionSolver(RCP<const Matrix> matrix) : matrix_(std::move(matrix)) {}

  /// Takes the matrix's present values.
  void take_new_values();

  /// Collective. Overwrites `x`, with the error that `target` allows. Throws ConvergenceError.
  void solve(const Multiply& multiply, const Vector& b, Vector& x,
             const std::function<double(double)>& target);

private:
  /// x[row] −= weight · x[column]
  struct Substitution {
    Index row, column;
    double weight;
  };

  void find_order();
  void sweep(const double* b, double* x) const;
  void precondition(Vector& residual, Vector& error) const; ///< It spoils the first.
  void update_multigrid();

  RCP<const Matrix> matrix_;
  std::vector<Index> order_;
  std::vector<double> diagonal_, inverse_pivots_;
  /// Forward, then backward. Loops over rows of a few entries each would be mispredicted.
  std::vector<Substitution> substitutions_;
  std::vector<double> basis_; ///< Of GMRES.
  RCP<Matrix> symmetric_;
  std::optional<MirrorEntries> mirror_;
  std::optional<Multigrid> multigrid_;
  bool is_multigrid_stale_ = false;
};

} // namespace fissura::detail
