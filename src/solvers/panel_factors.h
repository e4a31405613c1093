#pragma once

#include "elimination.h"
#include "vector_units.h"

#include <Eigen/Core>

#include <type_traits>

namespace fissura::detail {

/// The factors L D U of a matrix on one rank, panel by panel; see Elimination. Solves read them as
/// `Stored`.
template <class Stored, bool is_symmetric>
class PanelFactors {
public:
  explicit PanelFactors(Elimination elimination) : plan_(std::move(elimination)) {}

  /// Each panel takes the updates of all earlier ones, and is then eliminated. U is found as the L
  /// of the transpose.
  void factorize(const std::vector<double>& matrix) {
    const Index n = count(plan_.places);
    pivots_.resize(n);
    inverse_pivots_.resize(n);
    positions_.resize(n);
    for (std::vector<double>& factor : factors_)
      factor.resize(plan_.n_values);
    for (Index p = 0; p < count(plan_.panels); ++p) {
      const Panel& panel = plan_.panels[p];
      for (Index k = 0; k < panel.width; ++k)
        positions_[panel.first_column + k] = k;
      for (Index k = 0; k < panel.n_rows_below; ++k)
        positions_[plan_.rows[panel.first_row + k]] = panel.width + k;
      for (int side = 0; side < n_sides; ++side) {
        const Wide diagonal = gather(p, side, matrix);
        on_wide_vectors([&] {
          plan_.updates.for_each_of(p, [&](const Elimination::Update& update) {
            with_width(plan_.panels[update.panel].width,
                       [&](auto width) { subtract<width()>(update, panel, side); });
          });
        });
        with_width(panel.width, [&](auto width) { eliminate<width()>(panel, side, diagonal); });
      }
    }
    if constexpr (!std::is_same_v<Stored, double>)
      for (int side = 0; side < n_sides; ++side)
        rounded_[side].assign(factors_[side].begin(), factors_[side].end());
  }

  /// x ← A⁻¹ x
  void solve(double* x) {
    const Index n = count(plan_.places);
    permuted_.resize(n);
    double* y = permuted_.data();
    for (Index row = 0; row < n; ++row)
      y[plan_.places[row]] = x[row];
    for (const Panel& panel : plan_.panels)
      with_width(panel.width, [&](auto width) { forward<width()>(panel, y); });
    for (Index i = 0; i < n; ++i)
      y[i] *= inverse_pivots_[i];
    for (auto panel = plan_.panels.rbegin(); panel != plan_.panels.rend(); ++panel)
      with_width(panel->width, [&](auto width) { backward<width()>(*panel, y); });
    for (Index row = 0; row < n; ++row)
      x[row] = y[plan_.places[row]];
  }

  const Elimination& plan() const { return plan_; }

private:
  static constexpr int n_sides = is_symmetric ? 1 : 2;
  using Panel = Elimination::Panel;
  template <int width>
  using Row = Eigen::Matrix<double, width, 1>;
  using Wide = Row<Elimination::widest>;

  template <int width, class Real>
  static Row<width> row_at(const Real* values) {
    return Eigen::Matrix<Real, width, 1>::Map(values).template cast<double>();
  }

  template <int candidate = 1, class Action>
  static void with_width(int width, Action action) {
    if (width == candidate)
      action(std::integral_constant<int, candidate>());
    else if constexpr (candidate < Elimination::widest)
      with_width<candidate + 1>(width, action);
  }

  const Stored* stored(int side) const {
    if constexpr (std::is_same_v<Stored, double>)
      return factors_[side].data();
    else
      return rounded_[side].data();
  }

  /// Fills work_ with a panel of the matrix, or on side 1 of its transpose. Returns its diagonal.
  Wide gather(Index p, int side, const std::vector<double>& matrix) {
    const Panel& panel = plan_.panels[p];
    work_.assign(panel.width + panel.n_rows_below, Wide::Zero());
    plan_.entries.for_each_of(p, [&](Elimination::Entry entry) {
      if (side == 1)
        std::swap(entry.row, entry.column);
      if (const Index column = entry.column - panel.first_column; column < panel.width)
        work_[positions_[entry.row]][column] += matrix[entry.source];
    });
    Wide diagonal = Wide::Zero();
    for (Index k = 0; k < panel.width; ++k)
      diagonal[k] = work_[k][k];
    return diagonal;
  }

  template <int width>
  void subtract(const Elimination::Update& update, const Panel& target, int side) {
    const Panel& source = plan_.panels[update.panel];
    const std::size_t first = source.first_value + width * (width - 1) / 2 + update.row * width;
    const Index *row = &plan_.rows[source.first_row + update.row], *const end =
                                                                       row + source.n_rows_below -
                                                                       update.row;
    using Lanes [[gnu::vector_size(sizeof(Wide)), gnu::aligned(alignof(double)), gnu::may_alias]] =
        double;
    Eigen::Matrix<double, Elimination::widest, width> upper;
    upper.setZero();
    const double* value = &factors_[n_sides - 1 - side][first];
    for (const Index* at = row; at < end && *at < target.first_column + target.width;
         ++at, value += width)
      for (int k = 0; k < width; ++k)
        upper(*at - target.first_column, k) = value[k] * pivots_[source.first_column + k];
    const Lanes* const columns = reinterpret_cast<const Lanes*>(upper.data());
    Lanes* const work = reinterpret_cast<Lanes*>(work_.data());
    const Index* const positions = positions_.data();
    for (value = &factors_[side][first]; row < end; ++row, value += width) {
      Lanes sum = columns[0] * value[0];
      for (int k = 1; k < width; ++k)
        sum += columns[k] * value[k];
      work[positions[*row]] -= sum;
    }
  }

  template <int width>
  void eliminate(const Panel& panel, int side, const Wide& diagonal) {
    double* out = factors_[side].data() + panel.first_value;
    double *const pivots = &pivots_[panel.first_column], *const inverses =
                                                             &inverse_pivots_[panel.first_column];
    for (Index i = 0; i < count(work_); ++i) {
      Wide& row = work_[i];
      for (int j = 0; j < width && j < i; ++j) {
        const double factor = *out++ = row[j] * inverses[j];
        for (int k = j + 1; k < width; ++k)
          row[k] -= factor * work_[j][k];
      }
      if (i < width && side == 0) {
        // The level of a cluster that all but floats is lost in rounding.
        const double rounding = 1e-15 * diagonal[i];
        pivots[i] = std::abs(row[i]) <= std::abs(rounding) ? rounding : row[i];
        inverses[i] = 1 / pivots[i];
      }
    }
  }

  template <int width>
  void forward(const Panel& panel, double* x) const {
    const Stored* value = stored(0) + panel.first_value;
    Row<width> own = Row<width>::Map(x + panel.first_column);
    if ((own.array() == 0).all()) // as for most panels under contact forces alone
      return;
    for (int i = 1; i < width; ++i)
      for (int j = 0; j < i; ++j)
        own[i] -= *value++ * own[j];
    Row<width>::Map(x + panel.first_column) = own;
    const Index* rows = plan_.rows.data() + panel.first_row;
    for (Index k = 0; k < panel.n_rows_below; ++k, value += width)
      x[rows[k]] -= row_at<width>(value).dot(own);
  }

  template <int width>
  void backward(const Panel& panel, double* x) const {
    const Stored* value = stored(n_sides - 1) + panel.first_value + width * (width - 1) / 2;
    const Index* rows = plan_.rows.data() + panel.first_row;
    Row<width> own = Row<width>::Map(x + panel.first_column);
    for (Index k = panel.n_rows_below - 1; k >= 0; --k)
      own -= row_at<width>(value + std::ptrdiff_t{k} * width) * x[rows[k]];
    for (int i = width - 1; i > 0; --i)
      for (int j = i - 1; j >= 0; --j)
        own[j] -= *--value * own[i];
    Row<width>::Map(x + panel.first_column) = own;
  }

  Elimination plan_;
  std::array<std::vector<double>, n_sides> factors_; ///< L, then Uᵀ.
  std::array<std::vector<Stored>, n_sides> rounded_; ///< Unless that is double.
  std::vector<double> pivots_, inverse_pivots_, permuted_;
  std::vector<Wide> work_;       ///< The rows of the present panel, from its own.
  std::vector<Index> positions_; ///< By row, in that.
};

} // namespace fissura::detail
