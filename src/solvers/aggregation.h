#pragma once

#include "earlier_rows.h"

#include <fissura/solvers/multigrid.h>

namespace fissura::detail {

/// Matrices from fine to coarse, each coarse one the Galerkin product Pᵀ A P of the one before.
class Hierarchy {
public:
  /// Collective. MueLu's smoothed aggregation. Without a near null space it takes the constant.
  /// It starts below the `subspace`, if there is one; with a near null space, that must be of each
  /// rank's first unknowns.
  Hierarchy(const RCP<Matrix>& matrix, int block, RCP<MultiVector> near_null_space,
            const Subspace& subspace);

  bool is_direct(std::size_t level) const {
    return level == prolongations.size() && !ends_smoothed;
  }
  /// Null for the last level.
  const Matrix* prolongation_to(std::size_t level) const {
    return level < prolongations.size() ? prolongations[level].get() : nullptr;
  }

  /// Of the finest matrix, as it is now.
  Vector diagonal() const;

  /// Before they change. A scalar matrix may change anywhere without it.
  void keep_rows_of(const std::vector<Index>& nodes);

  /// Collective. Catches up with the finest matrix by adding Pᵀ ΔA P, which is cheap when few
  /// entries have changed. The prolongations stay.
  void update_coarse_matrices();

  std::vector<RCP<Matrix>> matrices;
  std::vector<RCP<const Matrix>> prolongations;
  /// Whether the last matrix must not be factorised. Where storage rules, aggregation stops early,
  /// and a scalar subspace's own matrix may be singular.
  bool ends_smoothed = false;

private:
  void restrict_to(const RCP<const Matrix>& subspace, RCP<MultiVector>& near_null_space);
  void coarsen(int block, const RCP<MultiVector>& near_null_space);

  int block_;
  EarlierRows before_; ///< As the coarse matrices know them.
  std::vector<std::size_t> diagonal_entries_;
};

} // namespace fissura::detail
