#pragma once

#include <fissura/base/parallel.h>

#include <Eigen/SparseCore>

#include <algorithm>
#include <array>
#include <type_traits>

namespace fissura::detail {

/// A unit lower triangular factor L, stored for fast solves.
///
/// Neighbouring columns of a Cholesky factor often have the same rows. Such a panel needs one index
/// and one access to the vector per row, where Eigen's solves need one per entry.
template <class Stored>
class PanelFactor {
public:
  /// `factor` holds the entries below the diagonal, with the whole fill of the elimination. Its
  /// sparsity is the same in each call.
  void assign(const Eigen::SparseMatrix<double>& factor) {
    if (panels_.empty())
      find_panels(factor);
    const int* starts = factor.outerIndexPtr();
    values_.resize(factor.nonZeros());
    Stored* next = values_.data();
    for (const Panel& panel : panels_) {
      const Index first = panel.first_column, end = first + panel.width;
      for (Index row = first + 1; row < end + panel.n_rows_below; ++row)
        for (Index column = first; column < std::min(row, end); ++column)
          *next++ = static_cast<Stored>(factor.valuePtr()[starts[column] + row - column - 1]);
    }
  }

  /// x ← L⁻¹ x
  void solve(double* x) const {
    for (const Panel& panel : panels_)
      with_width(panel.width, [&](auto width) { forward<width()>(panel, x); });
  }

  /// x ← L⁻ᵀ x
  void solve_transposed(double* x) const {
    for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel)
      with_width(panel->width, [&](auto width) { backward<width()>(*panel, x); });
  }

private:
  static constexpr int widest = 4;

  template <int width>
  using Row = Eigen::Matrix<double, width, 1>;

  template <int width>
  static Row<width> row_at(const Stored* values) {
    return Eigen::Matrix<Stored, width, 1>::Map(values).template cast<double>();
  }

  /// Its values go row by row: the triangle within its own columns, then the rows below.
  struct Panel {
    Index first_column, width, n_rows_below, first_row, first_value;
  };

  /// Panels of one height in the elimination tree do not depend on each other. Sorted by that, and
  /// then by shape, they overlap in the processor, and it can predict their loops.
  void find_panels(const Eigen::SparseMatrix<double>& factor) {
    const Index n = static_cast<Index>(factor.cols());
    const int *starts = factor.outerIndexPtr(), *rows = factor.innerIndexPtr();
    const auto length = [&](Index column) { return starts[column + 1] - starts[column]; };
    // The rows of a column, but for the first, recur in the column of that first row.
    const auto continues = [&](Index column) {
      return length(column - 1) == length(column) + 1 && rows[starts[column - 1]] == column;
    };
    std::vector<Index> heights(n);
    std::vector<std::array<Index, 4>> keys;
    for (Index first = 0, end = 1; first < n; first = end++) {
      while (end < n && end - first < widest && continues(end))
        ++end;
      const Index height = *std::max_element(heights.begin() + first, heights.begin() + end);
      keys.push_back({height, end - first, length(end - 1), first});
      if (length(end - 1) > 0)
        heights[rows[starts[end - 1]]] = std::max(heights[rows[starts[end - 1]]], height + 1);
    }
    std::sort(keys.begin(), keys.end());
    Index n_values = 0;
    for (const auto& [height, width, n_below, first] : keys) {
      panels_.push_back({first, width, n_below, count(rows_), n_values});
      rows_.insert(rows_.end(), rows + starts[first + width - 1], rows + starts[first + width]);
      n_values += starts[first + width] - starts[first];
    }
  }

  template <int candidate = 1, class Action>
  static void with_width(int width, Action action) {
    if (width == candidate)
      action(std::integral_constant<int, candidate>());
    else if constexpr (candidate < widest)
      with_width<candidate + 1>(width, action);
  }

  template <int width>
  void forward(const Panel& panel, double* x) const {
    const Stored* value = values_.data() + panel.first_value;
    Row<width> own = Row<width>::Map(x + panel.first_column);
    if ((own.array() == 0).all()) // as for most panels under contact forces alone
      return;
    for (int i = 1; i < width; ++i)
      for (int j = 0; j < i; ++j)
        own[i] -= *value++ * own[j];
    Row<width>::Map(x + panel.first_column) = own;
    const Index* rows = rows_.data() + panel.first_row;
    for (Index k = 0; k < panel.n_rows_below; ++k, value += width)
      x[rows[k]] -= row_at<width>(value).dot(own);
  }

  template <int width>
  void backward(const Panel& panel, double* x) const {
    const Stored* value = values_.data() + panel.first_value + width * (width - 1) / 2;
    const Index* rows = rows_.data() + panel.first_row;
    Row<width> own = Row<width>::Map(x + panel.first_column);
    for (Index k = panel.n_rows_below - 1; k >= 0; --k)
      own -= row_at<width>(value + std::ptrdiff_t{k} * width) * x[rows[k]];
    for (int i = width - 1; i > 0; --i)
      for (int j = i - 1; j >= 0; --j)
        own[j] -= *--value * own[i];
    Row<width>::Map(x + panel.first_column) = own;
  }

  std::vector<Panel> panels_;
  std::vector<Index> rows_;
  std::vector<Stored> values_;
};

} // namespace fissura::detail
