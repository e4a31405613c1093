#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/tpetra.h>

#include <map>

namespace fissura::detail {

/// Solves for the level of conductors that *float*: what ties them to their surroundings is lost in
/// the rounding of their own conductances, as with a fracture in very tight rock.
///
/// It changes the basis of a diffusion system Ax = b to x = y + Z a. Each column of Z is 1 on a
/// cluster, and its level a takes the place of one unknown there, the *anchor*, where y is 0. The
/// anchor's equation becomes the mass balance of the whole cluster. AZ and Zᵀb are assembled from
/// the elements, so that the flow within a cluster, which cancels, never enters them.
///
/// As an operator it is the matrix in that basis. All functions but add() are collective.
class FloatingClusters : public Operator {
public:
  /// A cluster floats if its conductances exceed its ties by this factor. Below it, the plain basis
  /// still has enough digits for its level.
  static constexpr double least_contrast = 1e11;

  /// It refers to its arguments. The matrix's columns are the local entities of the layout.
  FloatingClusters(RCP<Matrix> matrix, const IndexLayout& layout, const DistributedSpace& space);

  /// Finds the clusters of the assembled matrix, and returns whether there are any. If so, add()
  /// each element, and then call change_basis(). Pairs that are `joined` stay together however weak
  /// their link.
  bool find(const std::vector<std::pair<Index, Index>>& joined);

  /// One element with the matrix M and the load f. `row_sums` = M 1 and `net_load` = Σ f must be
  /// free of cancellation. Unknowns that are no_index are given.
  template <std::size_t n>
  void add(const std::array<Index, n>& unknowns, const std::array<std::array<double, n>, n>& matrix,
           const std::array<double, n>& row_sums, const std::array<double, n>& load,
           double net_load, bool is_owned) {
    std::array<Index, n> clusters{};
    for (std::size_t i = 0; i < n; ++i)
      clusters[i] = unknowns[i] == no_index ? no_index : cluster_of_[unknowns[i]];
    const bool is_inside = std::count(clusters.begin(), clusters.end(), clusters[0]) == n;
    if (is_inside && clusters[0] != no_index && is_owned)
      loads_[clusters[0]] += net_load;
    for (std::size_t i = 0; i < n; ++i) {
      if (unknowns[i] == no_index || !layout_.owns(unknowns[i]))
        continue;
      if (!is_inside && clusters[i] != no_index)
        rim_loads_[clusters[i]] += load[i];
      for (std::size_t j = 0; j < (is_inside ? 1 : n); ++j)
        if (clusters[j] != no_index)
          couplings_[{unknowns[i], clusters[j]}] += is_inside ? row_sums[i] : matrix[i][j];
    }
  }

  /// Turns b into the load in the new basis, and the matrix into a preconditioner for it, in which
  /// the anchors are on their own.
  void change_basis(Vector& b);

  /// Turns a solution back to the old basis.
  void restore_basis(Vector& x) const;

  /// Global numbers, as of the last find().
  const std::vector<GlobalIndex>& anchors() const { return anchors_; }

  RCP<const Map> getDomainMap() const override { return matrix_->getRowMap(); }
  RCP<const Map> getRangeMap() const override { return matrix_->getRowMap(); }
  /// For one column, and with `alpha` = 1 and `beta` = 0, as CG calls it.
  void apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp mode, double alpha,
             double beta) const override;

private:
  std::vector<GlobalIndex> find_anchors(const std::vector<std::pair<Index, Index>>& joined);
  std::vector<double> levels_in(const double* x) const;

  RCP<Matrix> matrix_;
  const IndexLayout& layout_;
  const DistributedSpace& space_;
  std::vector<Index> cluster_of_; ///< By local unknown; no_index outside floating clusters.
  std::vector<GlobalIndex> anchors_;
  std::vector<Index> owned_anchors_;
  std::map<std::pair<Index, Index>, double> couplings_; ///< AZ, by owned row and cluster.
  /// Zᵀb. What crosses the clusters' rims is summed apart, as a source and a sink within one could
  /// drown it before they cancel.
  std::vector<double> loads_, rim_loads_;
};

} // namespace fissura::detail
