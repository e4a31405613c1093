#pragma once

#include "../base/disjoint_sets.h"

#include <fissura/base/tpetra.h>

#include <Teuchos_LAPACK.hpp>

#include <cmath>
#include <map>

namespace fissura::detail {

/// Small groups of unknowns that are solved exactly before and after a V-cycle.
///
/// A sliver ties its faces together by one very stiff condition. The motions that keep it are not
/// constant, so neither the smoother nor the aggregates see them, and each costs CG iterations.
/// Such rows show by large positive entries off the diagonal.
class StiffPatches {
public:
  explicit StiffPatches(const Matrix& matrix) : local_(matrix.getLocalMatrix()) {
    constexpr double least_positive_share = 0.7, least_tie = 0.3;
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
        for_row(i, [&](Index j, double value) {
          if (has_ghosts[j] == 0 &&
              std::abs(value) > least_tie * std::sqrt(diagonal[i] * diagonal[j])) {
            sets.unite(i, j);
            is_member[j] = 1;
          }
        });
    std::map<Index, std::size_t> patch_of_set;
    for (Index i = 0; i < n; ++i)
      if (is_member[i] != 0) {
        auto [at, is_new] = patch_of_set.try_emplace(sets.find(i));
        if (is_new || patches_[at->second].rows.size() == largest_patch) {
          at->second = patches_.size();
          patches_.emplace_back();
        }
        patches_[at->second].rows.push_back(i);
      }
    factorize();
  }

  /// Takes the matrix's present values.
  void factorize() {
    for (auto& [rows, factor] : patches_) {
      const Index size = count(rows);
      factor.assign(static_cast<std::size_t>(size) * size, 0);
      for (Index a = 0; a < size; ++a)
        for_row(rows[a], [&, &rows = rows, &factor = factor](Index j, double value) {
          if (const auto at = std::lower_bound(rows.begin(), rows.end(), j);
              at != rows.end() && *at == j)
            factor[a * size + (at - rows.begin())] = value;
        });
      int failure = 0;
      Teuchos::LAPACK<int, double>().POTRF('L', size, factor.data(), size, &failure);
      if (failure != 0)
        factor.clear();
    }
  }

  /// Before the cycle: solves each patch in turn, and takes its part out of `residual`.
  void relax_forward(double* residual) {
    corrections_.clear();
    for (const Patch& patch : patches_) {
      const std::size_t first = corrections_.size();
      for (const Index row : patch.rows)
        corrections_.push_back(residual[row]);
      solve(patch, &corrections_[first]);
      for (Index a = 0; a < count(patch.rows); ++a)
        for_row(patch.rows[a],
                [&](Index j, double value) { residual[j] -= value * corrections_[first + a]; });
    }
  }

  /// After it: adds those solutions to `x`, and solves again in reverse, which keeps the symmetry.
  void relax_backward(const double* b, double* x) {
    auto next = corrections_.begin();
    for (const Patch& patch : patches_)
      for (const Index row : patch.rows)
        x[row] += *next++;
    for (auto patch = patches_.rbegin(); patch != patches_.rend(); ++patch) {
      corrections_.clear();
      for (const Index row : patch->rows) {
        double& rest = corrections_.emplace_back(b[row]);
        for_row(row, [&](Index j, double value) { rest -= value * x[j]; });
      }
      solve(*patch, corrections_.data());
      for (Index a = 0; a < count(patch->rows); ++a)
        x[patch->rows[a]] += corrections_[a];
    }
  }

private:
  struct Patch {
    std::vector<Index> rows;
    std::vector<double> factor; ///< Cholesky's, by columns; empty if rounding made it fail.
  };

  template <class Visitor>
  void for_row(Index row, Visitor visit) const {
    for (auto k = local_.graph.row_map(row); k < local_.graph.row_map(row + 1); ++k)
      visit(local_.graph.entries(k), local_.values(k));
  }

  /// By hand, as a call to LAPACK costs more than solving for four unknowns.
  static void solve(const Patch& patch, double* x) {
    const Index n = count(patch.rows);
    if (patch.factor.empty())
      return static_cast<void>(std::fill_n(x, n, 0.0));
    for (Index j = 0; j < n; ++j) {
      x[j] /= patch.factor[j * n + j];
      for (Index i = j + 1; i < n; ++i)
        x[i] -= patch.factor[j * n + i] * x[j];
    }
    for (Index j = n - 1; j >= 0; --j) {
      for (Index i = j + 1; i < n; ++i)
        x[j] -= patch.factor[j * n + i] * x[i];
      x[j] /= patch.factor[j * n + j];
    }
  }

  Matrix::local_matrix_type local_;
  std::vector<Patch> patches_;
  std::vector<double> corrections_;
};

} // namespace fissura::detail
