#pragma once

#include "../base/disjoint_sets.h"
#include "block_rows.h"

#include <fissura/base/tpetra.h>

#include <cmath>
#include <map>

namespace fissura::detail {

/// Small groups of unknowns that are solved exactly before and after a V-cycle.
///
/// A sliver ties its faces together by one very stiff condition. The motions that keep it are not
/// constant, so neither the smoother nor the aggregates see them, and each costs CG iterations.
/// Such rows show by large positive entries off the diagonal. A patch takes all their neighbours,
/// as the weakly tied ones are part of those motions.
class StiffPatches {
public:
  explicit StiffPatches(const Matrix& matrix) : local_(matrix.getLocalMatrix()) {
    constexpr double least_positive_share = 1.1;
    constexpr std::size_t largest_patch = 100;
    const Index n = local_.numRows();
    std::vector<double> diagonal(n), positive(n);
    std::vector<char> has_ghosts(n);
    for (Index i = 0; i < n; ++i)
      for_row(i, [&](Index j, double value) {
        (i == j ? diagonal[i] : positive[i]) += std::max(value, 0.0);
        has_ghosts[i] |= j >= n ? 1 : 0;
      });

    DisjointSets sets(n);
    std::vector<char> is_member(n);
    for (Index i = 0; i < n; ++i)
      if (positive[i] > least_positive_share * diagonal[i] && has_ghosts[i] == 0)
        for_row(i, [&](Index j, double) {
          if (has_ghosts[j] == 0) {
            sets.unite(i, j);
            is_member[j] = 1;
          }
        });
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
    for (const auto& patch : patches)
      add_patch(patch);
    corrections_.resize(rows_.size());
    factorize();
  }

  /// Takes the matrix's present values.
  void factorize() {
    for (Index a = 0, k = 0; a < count(rows_); ++a)
      for_row(rows_[a], [&](Index, double value) { entries_.blocks[k++][0] = value; });
    std::fill(factors_.begin(), factors_.end(), 0.0);
    for (const Patch& patch : patches_) {
      const Index* rows = &rows_[patch.first];
      double* factor = &factors_[patch.first_factor];
      for (Index a = 0; a < patch.size; ++a)
        for_row(rows[a], [&](Index j, double value) {
          if (const Index* at = std::lower_bound(rows, rows + a, j); *at == j)
            factor[a * (a + 1) / 2 + (at - rows)] = value;
        });
      if (!factorize_in_place(factor, patch.size)) // by rounding; the patch then does nothing
        std::fill_n(factor, patch.size * (patch.size + 1) / 2, 0.0);
    }
  }

  /// Before the cycle: solves each patch in turn, and takes its part out of `residual`.
  void relax_forward(double* residual) {
    for (const Patch& patch : patches_) {
      for (Index a = patch.first; a < patch.first + patch.size; ++a)
        corrections_[a] = residual[rows_[a]];
      solve(patch);
      for (Index a = patch.first; a < patch.first + patch.size; ++a) {
        const double correction = corrections_[a];
        for (Index k = entries_.starts[a]; k < entries_.starts[a + 1]; ++k)
          residual[entries_.columns[k]] -= entries_.blocks[k][0] * correction;
      }
    }
  }

  /// After it: adds those solutions to `x`, and solves again in reverse, which keeps the symmetry.
  void relax_backward(const double* b, double* x) {
    for (Index a = 0; a < count(rows_); ++a)
      x[rows_[a]] += std::exchange(corrections_[a], b[rows_[a]]);
    for (auto patch = patches_.rbegin(); patch != patches_.rend(); ++patch) {
      for (Index a = patch->first; a < patch->first + patch->size; ++a)
        corrections_[a] -= entries_.product(a, x)[0];
      solve(*patch);
      for (Index a = patch->first; a < patch->first + patch->size; ++a)
        x[rows_[a]] += corrections_[a];
    }
  }

private:
  struct Patch {
    Index first, size; ///< In rows_.
    std::size_t first_factor;
  };

  template <class Visitor>
  void for_row(Index row, Visitor visit) const {
    for (auto k = local_.graph.row_map(row); k < local_.graph.row_map(row + 1); ++k)
      visit(local_.graph.entries(k), local_.values(k));
  }

  void add_patch(const std::vector<Index>& rows) {
    patches_.push_back({count(rows_), count(rows), factors_.size()});
    factors_.resize(factors_.size() + rows.size() * (rows.size() + 1) / 2);
    for (const Index row : rows) {
      rows_.push_back(row);
      for_row(row, [&](Index j, double) { entries_.append(j); });
      entries_.end_row();
    }
  }

  // These two are by hand, as a call to LAPACK costs more than the work for ten unknowns.

  /// Cholesky on the packed rows of a lower triangle. The diagonal gets its reciprocal.
  static bool factorize_in_place(double* row, Index n) {
    const double* const first_row = row;
    for (Index i = 0; i < n; row += ++i) {
      const double* other = first_row;
      for (Index j = 0; j < i; other += ++j)
        row[j] = (row[j] - std::inner_product(row, row + j, other, 0.0)) * other[j];
      const double pivot = row[i] - std::inner_product(row, row + i, row, 0.0);
      if (!(pivot > 0))
        return false;
      row[i] = 1 / std::sqrt(pivot);
    }
    return true;
  }

  void solve(const Patch& patch) {
    double* x = &corrections_[patch.first];
    const double* row = &factors_[patch.first_factor];
    for (Index i = 0; i < patch.size; row += ++i)
      x[i] = (x[i] - std::inner_product(row, row + i, x, 0.0)) * row[i];
    for (Index i = patch.size - 1; i >= 0; --i) {
      row -= i + 1;
      const double value = x[i] *= row[i];
      for (Index j = 0; j < i; ++j)
        x[j] -= row[j] * value;
    }
  }

  Matrix::local_matrix_type local_;
  // All patches lie end to end, so that a pass over them streams through memory.
  std::vector<Patch> patches_;
  std::vector<Index> rows_;
  BlockRows<1, 1, double> entries_;
  std::vector<double> factors_, corrections_;
};

} // namespace fissura::detail
