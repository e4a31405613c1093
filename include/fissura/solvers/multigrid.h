#pragma once

#include <fissura/base/tpetra.h>

#include <functional>
#include <memory>

namespace fissura::detail {

class Hierarchy;

/// Collective. Gives the prolongation from the first coarse level, if a matrix is large enough.
using Subspace = std::function<RCP<const Matrix>()>;

/// One symmetric V-cycle over MueLu's smoothed aggregation hierarchy, with block Gauss–Seidel.
///
/// It can follow a matrix whose values change: the finest level first, the coarse ones once they
/// have drifted far, and with the same aggregates. A small matrix is factorised instead. The cycle
/// stays positive definite throughout. The matrix's rows must be contiguous, and its owned columns
/// come first and in their order.
class Multigrid : public Operator {
public:
  /// Collective. For a scalar diffusion matrix. See LinearSystem::coarse_space.
  explicit Multigrid(const RCP<Matrix>& matrix, const Subspace& coarse_space = {});

  /// Collective. For elasticity with `dim` rows per node, and its 3 or 6 rigid-body motions.
  /// Single precision is faster, but the worst slivers can make such a cycle indefinite. A
  /// ContactSystem::linear_subspace becomes the first coarse level.
  Multigrid(const RCP<Matrix>& matrix, int dim, const RCP<MultiVector>& rigid_motions,
            bool in_single_precision, const RCP<const Matrix>& linear_subspace = {});

  Multigrid(const Multigrid&) = delete;
  Multigrid& operator=(const Multigrid&) = delete;
  ~Multigrid() override;

  /// For elasticity, catch_up() sees the changes only of nodes that were announced before them.
  void expect_change(const std::vector<Index>& nodes);

  /// Collective. Takes the matrix's present values: of all nodes, or of the listed ones.
  void refresh(const std::vector<Index>* nodes = nullptr);

  /// Collective. Updates the coarse levels.
  void catch_up();

  /// Collective. For a scalar matrix: does either, if the diagonal has changed enough for it.
  /// Returns whether it did.
  bool follow_drift();

  bool is_direct() const;

  RCP<const Map> getDomainMap() const override { return matrix_->getRowMap(); }
  RCP<const Map> getRangeMap() const override { return matrix_->getRowMap(); }
  void apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp mode, double alpha,
             double beta) const override;

  class Level;

private:
  RCP<const Matrix> matrix_;
  std::unique_ptr<Hierarchy> hierarchy_;
  std::unique_ptr<Level> finest_;
  Vector smoothed_diagonal_, coarsened_diagonal_; ///< As the levels last saw it.
};

/// Decides when a hierarchy has aged: once the iterations lost since it was new would pay for one.
class HierarchyAge {
public:
  explicit HierarchyAge(double iterations_per_build)
      : iterations_per_build_(iterations_per_build) {}

  void record(int iterations, double first_error, double last_error);
  bool is_due() const { return lost_iterations_ > iterations_per_build_; }
  void forgive() { lost_iterations_ = 0; }
  void reset() { *this = HierarchyAge(iterations_per_build_); }

private:
  double iterations_per_build_;
  double fresh_iterations_ = 0, fresh_digits_ = 0, lost_iterations_ = 0;
};

} // namespace fissura::detail
