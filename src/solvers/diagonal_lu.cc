#include "diagonal_lu.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

namespace fissura::detail {

DiagonalLu::DiagonalLu(const RCP<const Matrix>& matrix) : whole_(*matrix->getRowMap()) {
  take(matrix);
}

void DiagonalLu::take(const RCP<const Matrix>& matrix) {
  constexpr double most_growth = 1.15;
  matrix_.emplace(matrix);
  on_root(matrix_->comm, [&] {
    if (!places_.empty() &&
        static_cast<double>(analyse()) <= most_growth * static_cast<double>(ordered_fill_))
      return;
    find_order();
    ordered_fill_ = analyse();
  });
  refactorize();
}

void DiagonalLu::refactorize() {
  const std::vector<double> values = matrix_->gather_values();
  on_root(matrix_->comm, [&] { factorize(values); });
}

void DiagonalLu::find_order() {
  const Index n = matrix_->n_rows;
  std::vector<Eigen::Triplet<float>> listed;
  for (Index row = 0; row < n; ++row) {
    listed.emplace_back(row, row, 1);
    for (Index k = matrix_->starts[row]; k < matrix_->starts[row + 1]; ++k)
      listed.emplace_back(row, matrix_->columns[k], 1);
  }
  Eigen::SparseMatrix<float> pattern(n, n);
  pattern.setFromTriplets(listed.begin(), listed.end());
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(pattern, order);
  places_.resize(n);
  for (Index place = 0; place < n; ++place)
    places_[order.indices()[place]] = place;
}

std::size_t DiagonalLu::analyse() {
  const Index n = matrix_->n_rows;
  const auto for_each_value = [&](const auto& visit) {
    for (Index row = 0; row < n; ++row)
      for (Index k = matrix_->starts[row]; k < matrix_->starts[row + 1]; ++k)
        visit(places_[row], places_[matrix_->columns[k]], k);
  };
  first_coupling_.assign(n + 2, 0);
  diagonals_.assign(n, no_index);
  for_each_value(
      [&](Index i, Index j, Index) { first_coupling_[std::max(i, j) + 2] += i != j ? 1 : 0; });
  std::partial_sum(first_coupling_.begin(), first_coupling_.end(), first_coupling_.begin());
  couplings_.resize(first_coupling_.back());
  for_each_value([&](Index i, Index j, Index k) {
    if (i == j)
      diagonals_[i] = k;
    else
      couplings_[first_coupling_[std::max(i, j) + 1]++] = {std::min(i, j), k, i > j};
  });

  // A row of L has the paths from its couplings up the elimination tree (Liu 1990).
  parents_.assign(n, no_index);
  starts_.assign(n + 1, 0);
  std::vector<Index> met_by(n, no_index);
  for (Index k = 0; k < n; ++k)
    for (Index c = first_coupling_[k]; c < first_coupling_[k + 1]; ++c)
      for (Index j = couplings_[c].row; j < k && std::exchange(met_by[j], k) != k;
           j = parents_[j]) {
        parents_[j] = parents_[j] == no_index ? k : parents_[j];
        ++starts_[j + 1];
      }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  return starts_.back();
}

/// Step k borders the factors so far with row k of L and column k of U.
void DiagonalLu::factorize(const std::vector<double>& values) {
  const Index n = matrix_->n_rows;
  indices_.resize(starts_.back());
  lower_.resize(starts_.back());
  upper_.resize(starts_.back());
  inverse_pivots_.resize(n);
  std::vector<std::size_t> ends(starts_.begin(), starts_.end() - 1);
  std::vector<std::array<double, 2>> border(n); // the column, and the row
  std::vector<Index> met_by(n, no_index), reached(n), path;
  for (Index k = 0; k < n; ++k) {
    Index first = n; // from there on, each comes before its parent
    for (Index c = first_coupling_[k]; c < first_coupling_[k + 1]; ++c) {
      const auto& [row, source, is_transposed] = couplings_[c];
      border[row][is_transposed ? 1 : 0] += values[source];
      for (Index j = row; j < k && std::exchange(met_by[j], k) != k; j = parents_[j])
        path.push_back(j);
      first -= count(path);
      std::copy(path.begin(), path.end(), reached.begin() + first);
      path.clear();
    }
    const double diagonal = diagonals_[k] == no_index ? 0 : values[diagonals_[k]];
    double pivot = diagonal;
    for (; first < n; ++first) {
      const Index j = reached[first];
      const auto [in_column, in_row] = std::exchange(border[j], {});
      const std::size_t end = ends[j]++;
      for (std::size_t p = starts_[j]; p < end; ++p) {
        std::array<double, 2>& next = border[indices_[p]];
        next = {next[0] - lower_[p] * in_column, next[1] - upper_[p] * in_row};
      }
      indices_[end] = k;
      lower_[end] = in_row * inverse_pivots_[j];
      upper_[end] = in_column * inverse_pivots_[j];
      pivot -= lower_[end] * in_column;
    }
    // The level of a cluster that all but floats is lost in rounding.
    const double rounding = 1e-15 * diagonal;
    inverse_pivots_[k] = 1 / (std::abs(pivot) > std::abs(rounding) ? pivot : rounding);
  }
}

void DiagonalLu::solve(const Vector& b, Vector& x) {
  whole_.gather(b);
  const Index n = count(places_); // 0 on the other ranks
  permuted_.resize(n);
  double *given = whole_.data(), *y = permuted_.data();
  for (Index row = 0; row < n; ++row)
    y[places_[row]] = given[row];
  for (Index j = 0; j < n; ++j) {
    const double known = y[j];
    for (std::size_t p = starts_[j]; p < starts_[j + 1]; ++p)
      y[indices_[p]] -= lower_[p] * known;
  }
  for (Index j = n - 1; j >= 0; --j) {
    double sum = y[j] * inverse_pivots_[j];
    for (std::size_t p = starts_[j + 1]; p > starts_[j]; --p) // the latest result comes last
      sum -= upper_[p - 1] * y[indices_[p - 1]];
    y[j] = sum;
  }
  for (Index row = 0; row < n; ++row)
    given[row] = y[places_[row]];
  whole_.scatter(x);
}

} // namespace fissura::detail
