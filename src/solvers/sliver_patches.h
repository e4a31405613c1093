#pragma once

#include <fissura/base/disjoint_sets.h>

#include <fissura/base/tpetra.h>

#include <algorithm>
#include <map>

namespace fissura::detail {

/// The patches that a scalar matrix needs for a PatchRelaxation.
///
/// A sliver ties its faces together by one very stiff condition. The motions that keep it are not
/// constant, so neither the smoother nor the aggregates see them, and each costs CG iterations.
/// Such rows show by large positive entries off the diagonal. A patch takes all their neighbours,
/// as the weakly tied ones are part of those motions.
inline std::vector<std::vector<Index>> sliver_patches(const Matrix& matrix) {
  constexpr double least_positive_share = 1.1;
  constexpr std::size_t largest_patch = 100;
  const auto local = matrix.getLocalMatrixHost();
  const Index n = local.numRows();
  std::vector<double> diagonal(n), positive(n);
  std::vector<char> has_ghosts(n);
  for (Index i = 0; i < n; ++i)
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k) {
      const Index j = local.graph.entries(k);
      (i == j ? diagonal[i] : positive[i]) += std::max(local.values(k), 0.0);
      has_ghosts[i] |= j >= n ? 1 : 0;
    }

  DisjointSets sets(n);
  std::vector<char> is_member(n);
  for (Index i = 0; i < n; ++i)
    if (positive[i] > least_positive_share * diagonal[i] && has_ghosts[i] == 0)
      for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
        if (const Index j = local.graph.entries(k); has_ghosts[j] == 0) {
          sets.unite(i, j);
          is_member[j] = 1;
        }
  std::map<Index, std::size_t> patch_of_set;
  std::vector<std::vector<Index>> patches;
  for (Index i = 0; i < n; ++i)
    if (is_member[i] != 0) {
      auto [at, is_new] = patch_of_set.try_emplace(sets.find(i));
      if (is_new || patches[at->second].size() == largest_patch) {
        at->second = patches.size();
        patches.emplace_back();
      }
      patches[at->second].push_back(i);
    }
  return patches;
}

} // namespace fissura::detail
