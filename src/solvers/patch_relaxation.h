#pragma once

#include "block_rows.h"

#include <fissura/base/tpetra.h>

#include <cmath>
#include <numeric>

namespace fissura::detail {

/// Small groups of unknowns that are solved exactly, one after the other, before and after a
/// V-cycle. They may overlap. Each lists its rows in ascending order, and no row may have an entry
/// in a ghost column.
class PatchRelaxation {
public:
  PatchRelaxation(const Matrix& matrix, const std::vector<std::vector<Index>>& patches)
      : local_(matrix.getLocalMatrixHost()) {
    std::size_t n_entries = 0;
    for (const auto& patch : patches)
      for (const Index row : patch)
        n_entries += local_.graph.row_map(row + 1) - local_.graph.row_map(row);
    entries_.reserve(0, n_entries);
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
    std::vector<Index> places(patches_.empty() ? 0 : local_.numCols(), no_index);
    for (const Patch& patch : patches_) {
      const Index* rows = &rows_[patch.first];
      double* factor = &factors_[patch.first_factor];
      for (Index a = 0; a < patch.size; ++a) {
        places[rows[a]] = a;
        for_row(rows[a], [&](Index j, double value) {
          if (places[j] != no_index)
            factor[a * (a + 1) / 2 + places[j]] = value;
        });
      }
      for (Index a = 0; a < patch.size; ++a)
        places[rows[a]] = no_index;
      if (!factorize_in_place(factor, patch.size)) // by rounding; the patch then does nothing
        std::fill_n(factor, patch.size * (patch.size + 1) / 2, 0.0);
    }
  }

  /// Before the cycle: solves each patch in turn, and takes its part out of the residual, whose
  /// entries `residual(row)` refers to.
  template <class Residual>
  void relax_forward(Residual residual) {
    for (const Patch& patch : patches_) {
      for (Index a = patch.first; a < patch.first + patch.size; ++a)
        corrections_[a] = residual(rows_[a]);
      solve(patch);
      for (Index a = patch.first; a < patch.first + patch.size; ++a) {
        const double correction = corrections_[a];
        for (Index k = entries_.starts[a]; k < entries_.starts[a + 1]; ++k)
          residual(entries_.columns[k]) -= entries_.blocks[k][0] * correction;
      }
    }
  }

  /// After it: adds those solutions to `x`, and solves again in reverse, which keeps the symmetry.
  void relax_backward(const double* b, double* x) {
    for (Index a = 0; a < count(rows_); ++a)
      x[rows_[a]] += std::exchange(corrections_[a], b[rows_[a]]);
    for (auto patch = patches_.rbegin(); patch != patches_.rend(); ++patch) {
      for (Index a = patch->first; a < patch->first + patch->size; ++a)
        corrections_[a] -= entries_[a].times(x)[0];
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
