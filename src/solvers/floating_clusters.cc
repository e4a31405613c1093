#include <fissura/solvers/floating_clusters.h>

#include <fissura/base/connected_components.h>

#include <cmath>

namespace fissura::detail {
namespace {

/// Calls visit(row, column, value) for each entry on this rank, with local numbers.
template <class Visitor>
void for_each_local_entry(const Matrix& matrix, Visitor visit) {
  const auto local = matrix.getLocalMatrixHost();
  for (Index i = 0; i < local.numRows(); ++i)
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
      visit(i, local.graph.entries(k), local.values(k));
}

} // namespace

FloatingClusters::FloatingClusters(RCP<Matrix> matrix, const IndexLayout& layout,
                                   const DistributedSpace& space)
    : matrix_(std::move(matrix)), layout_(layout), space_(space) {}

std::vector<GlobalIndex>
FloatingClusters::find_anchors(const std::vector<std::pair<Index, Index>>& joined) {
  constexpr double weakest_link = 1e-4; // of the larger diagonal entry
  std::vector<double> diagonal(layout_.n_local());
  for_each_local_entry(*matrix_, [&](Index i, Index j, double value) {
    if (i == j)
      diagonal[i] = value;
  });
  space_.update_ghosts(diagonal);

  DisjointSets links(diagonal.size());
  for_each_local_entry(*matrix_, [&](Index i, Index j, double value) {
    if (j > i && std::abs(value) > weakest_link * std::max(diagonal[i], diagonal[j]))
      links.unite(i, j);
  });
  for (const auto& [i, j] : joined)
    links.unite(i, j);
  const Components clusters =
      connected_components(links, std::vector<char>(diagonal.size()), layout_, space_);

  std::vector<double> margins(clusters.size), strongest(clusters.size);
  for_each_local_entry(*matrix_, [&](Index i, Index j, double value) {
    if (const Index cluster = clusters.of[i]; cluster == clusters.of[j]) {
      margins[cluster] += i == j ? (1 - 1 / least_contrast) * value : value;
      strongest[cluster] = std::max(strongest[cluster], diagonal[i]);
    }
  });
  reduce_each(margins, MPI_SUM, space_.comm());
  reduce_each(strongest, MPI_MAX, space_.comm());

  // An anchor must lie where its cluster conducts well.
  std::vector<GlobalIndex> candidates(clusters.size, layout_.n_global);
  for (Index i = 0; i < layout_.n_owned; ++i)
    if (const Index cluster = clusters.of[i]; diagonal[i] > 1e-2 * strongest[cluster])
      candidates[cluster] = std::min(candidates[cluster], layout_.global(i));
  reduce_each(candidates, MPI_MIN, space_.comm());

  std::vector<GlobalIndex> anchors;
  std::vector<Index> numbers(clusters.size, no_index);
  for (Index cluster = 0; cluster < clusters.size; ++cluster)
    if (margins[cluster] < 0) {
      numbers[cluster] = count(anchors);
      anchors.push_back(candidates[cluster]);
    }
  cluster_of_.resize(diagonal.size());
  std::transform(clusters.of.begin(), clusters.of.end(), cluster_of_.begin(),
                 [&](Index cluster) { return numbers[cluster]; });
  return anchors;
}

bool FloatingClusters::find(const std::vector<std::pair<Index, Index>>& joined) {
  anchors_ = find_anchors(joined);
  owned_anchors_.clear();
  for (const GlobalIndex anchor : anchors_)
    if (anchor >= layout_.first_owned && anchor < layout_.first_owned + layout_.n_owned)
      owned_anchors_.push_back(layout_.local(anchor));
  couplings_.clear();
  loads_.assign(anchors_.size(), 0);
  rim_loads_ = loads_;
  return !anchors_.empty();
}

void FloatingClusters::change_basis(Vector& b) {
  std::vector<double> ties(anchors_.size());
  for (const auto& [place, value] : couplings_)
    if (cluster_of_[place.first] == place.second)
      ties[place.second] += value;
  reduce_each(ties, MPI_SUM, space_.comm());
  reduce_each(loads_, MPI_SUM, space_.comm());
  reduce_each(rim_loads_, MPI_SUM, space_.comm());
  for (const Index anchor : owned_anchors_)
    entries(b)[anchor] = loads_[cluster_of_[anchor]] + rim_loads_[cluster_of_[anchor]];

  const auto is_anchor = [&](Index i) {
    return cluster_of_[i] != no_index && anchors_[cluster_of_[i]] == layout_.global(i);
  };
  for_each_local_entry(*matrix_, [&](Index i, Index j, double& value) {
    if (is_anchor(i) || is_anchor(j))
      value = i == j ? ties[cluster_of_[i]] : 0;
  });
}

std::vector<double> FloatingClusters::levels_in(const double* x) const {
  std::vector<double> levels(anchors_.size());
  for (const Index anchor : owned_anchors_)
    levels[cluster_of_[anchor]] = x[anchor];
  reduce_each(levels, MPI_SUM, space_.comm());
  return levels;
}

void FloatingClusters::restore_basis(Vector& x) const {
  double* values = entries(x);
  const std::vector<double> levels = levels_in(values);
  for (const Index anchor : owned_anchors_)
    values[anchor] = 0;
  for (Index i = 0; i < layout_.n_owned; ++i)
    if (cluster_of_[i] != no_index)
      values[i] += levels[cluster_of_[i]];
}

void FloatingClusters::apply(const MultiVector& in, MultiVector& out,
                             Teuchos::ETransp /*symmetric*/, double alpha, double beta) const {
  if (alpha != 1 || beta != 0 || in.getNumVectors() != 1)
    throw std::logic_error("FloatingClusters applies to one column, unscaled.");
  matrix_->apply(in, out);
  const double* x = entries(in);
  double* product = entries(out);
  const std::vector<double> levels = levels_in(x);
  std::vector<double> balances(levels.size());
  for (const auto& [place, value] : couplings_) {
    const auto [row, cluster] = place;
    const Index own = cluster_of_[row];
    const bool is_anchor = own != no_index && anchors_[own] == layout_.global(row);
    product[row] += value * levels[cluster];
    balances[cluster] += value * ((is_anchor ? 0 : x[row]) + (own != no_index ? levels[own] : 0));
  }
  reduce_each(balances, MPI_SUM, space_.comm());
  for (const Index anchor : owned_anchors_)
    product[anchor] = balances[cluster_of_[anchor]];
}

} // namespace fissura::detail
