#pragma once

#include <fissura/base/disjoint_sets.h>

#include <fissura/base/tpetra.h>

#include <algorithm>
#include <map>

namespace fissura::detail {

/// By owned row of a scalar matrix.
struct SliverRows {
  explicit SliverRows(const Matrix& matrix) {
    constexpr double least_positive_share = 1.1;
    const auto local = matrix.getLocalMatrixHost();
    is_sliver.resize(local.numRows());
    has_ghosts.resize(local.numRows());
    for (Index i = 0; i < local.numRows(); ++i) {
      double diagonal = 0, positive = 0;
      for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k) {
        const Index j = local.graph.entries(k);
        (i == j ? diagonal : positive) += std::max(local.values(k), 0.0);
        has_ghosts[i] |= j >= local.numRows() ? 1 : 0;
      }
      is_sliver[i] = positive > least_positive_share * diagonal ? 1 : 0;
    }
  }

  std::vector<char> is_sliver, has_ghosts;
};

/// Collective. This rank's rows, ascending, of the patches that a border between ranks cuts.
inline std::vector<Index> sliver_rows_at_borders(const Matrix& matrix) {
  const auto graph = matrix.getLocalMatrixHost().graph;
  const SliverRows rows(matrix);
  const Index n = count(rows.is_sliver);
  Vector at_columns(matrix.getColMap()), at_rows(matrix.getRowMap());
  double* const is_member = entries(at_columns);
  for (Index i = 0; i < n; ++i) {
    const Index *first = graph.entries.data() + graph.row_map(i),
                *end = graph.entries.data() + graph.row_map(i + 1);
    if (rows.is_sliver[i] != 0 &&
        std::any_of(first, end, [&](Index j) { return j >= n || rows.has_ghosts[j] != 0; }))
      std::for_each(first, end, [&](Index j) { is_member[j] = 1; });
  }
  if (const auto import = matrix.getCrsGraph()->getImporter(); !import.is_null())
    at_rows.doExport(at_columns, *import, Tpetra::ADD);
  std::vector<Index> members;
  const double* const from_all = entries(std::as_const(at_rows));
  for (Index i = 0; i < n; ++i)
    if (is_member[i] > 0 || from_all[i] > 0)
      members.push_back(i);
  return members;
}

/// The patches that a scalar matrix needs for a PatchRelaxation.
///
/// A sliver ties its faces together by one very stiff condition. The motions that keep it are not
/// constant, so neither the smoother nor the aggregates see them, and each costs CG iterations.
/// Such rows show by large positive entries off the diagonal. A patch takes all their neighbours,
/// as the weakly tied ones are part of those motions.
inline std::vector<std::vector<Index>> sliver_patches(const Matrix& matrix) {
  constexpr std::size_t largest_patch = 100;
  const auto local = matrix.getLocalMatrixHost();
  const Index n = local.numRows();
  const auto [is_sliver, has_ghosts] = SliverRows(matrix);
  DisjointSets sets(n);
  std::vector<char> is_member(n);
  for (Index i = 0; i < n; ++i)
    if (is_sliver[i] != 0 && has_ghosts[i] == 0)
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
