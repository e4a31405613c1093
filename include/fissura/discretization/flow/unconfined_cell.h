#pragma once

#include <fissura/discretization/cell_properties.h>
#include <fissura/discretization/flow/raviart_thomas.h>
#include <fissura/mesh/mesh.h>

namespace fissura::detail {

/// A cell with m sides that a water table may cross. The element's flow is a sum over pairs of
/// sides, c (H_i − H_j). Here each pair has a sill, the head at which air enters its lower side,
/// and passes c (max(H_i, sill) − max(H_j, sill)). That is Darcy's law below the table, and a
/// trickle by gravity above it, as in Alt's (1980) form of the dam problem. Still water stays
/// still.
///
/// All is piecewise linear in the heads. The functions take the branch that holds `at` given ones.
template <int m>
struct UnconfinedCell {
  using Conductances = std::array<SideValues<m>, m>;
  /// The share of its conductivity that dry rock keeps, so that its heads stay determined.
  static constexpr double dry_share = 1e-8;

  SideValues<m> entry_heads{}; ///< At which air enters each side.
  double least_height = 0;     ///< Over which a level pair gives up its water.

  UnconfinedCell() = default;
  /// `up` is in the mesh's axes.
  template <int dim>
  UnconfinedCell(const std::array<Vec<dim>, std::size_t{m}>& corners, const CellProperties<dim>& p,
                 const Vec<dim>& up)
      : least_height(0.01 * longest_edge(corners)) {
    const Vec<dim> centre = centroid(corners);
    for (int i = 0; i < m; ++i)
      entry_heads[i] = p.lowest_head + up * (centre - corners[i]) / (m - 1);
  }

  bool is_wet(const double* heads) const {
    return std::equal(entry_heads.begin(), entry_heads.end(), heads, std::less_equal<>());
  }

  /// In place of `factor` times MixedElement::through_flow() and its matrix.
  template <int n>
  void add_flow(const Conductances& element, double factor, const double* at,
                const SideValues<m>& heads, double dry, LocalFlow<n>& local) const {
    for_each_pair(element, [&](int high, int low, double tie) {
      const double sill = sill_of(element, high, low), c = factor * tie;
      const double upper = at[high] >= sill ? c : dry * c, lower = at[low] >= sill ? c : dry * c;
      const double flow = upper == lower
                              ? upper * (heads[high] - heads[low])
                              : upper * (heads[high] - sill) - lower * (heads[low] - sill);
      local.outflow[low] += flow;
      local.outflow[high] -= flow;
      local.matrix[high][high] += upper;
      local.matrix[low][high] -= upper;
      local.matrix[low][low] += lower;
      local.matrix[high][low] -= lower;
    });
  }

  /// Calls visit(side, share, slope) for the parts of the drainable water: what each has gained
  /// since the `old` heads, as a share of all, and its derivative. A pair holds c Δz² of it, which
  /// its upper side gains as it rises from the sill. So a still table has the right volume.
  template <class Visitor>
  void for_each_gain(const Conductances& element, const double* at, const SideValues<m>& heads,
                     const double* old, Visitor visit) const {
    const auto height_of = [&](int high, int low) {
      return std::max(entry_heads[high] - entry_heads[low], least_height);
    };
    double sum = 0;
    for_each_pair(element, [&](int high, int low, double tie) {
      sum += std::max(tie, 0.0) * std::pow(height_of(high, low), 2);
    });
    for_each_pair(element, [&](int high, int low, double tie) {
      const double top = entry_heads[high], height = height_of(high, low);
      const double slope = std::max(tie, 0.0) * height / sum;
      const bool is_rising = at[high] >= top - height && at[high] < top;
      const double level = is_rising ? heads[high] : std::clamp(at[high], top - height, top);
      visit(high, slope * (level - std::clamp(old[high], top - height, top)),
            is_rising ? slope : 0);
    });
  }

  /// Calls visit(head) for those at which the branch of one side may change.
  template <class Visitor>
  void for_each_kink(int side, Visitor visit) const {
    for (const double head : entry_heads)
      visit(head);
    visit(entry_heads[side] - least_height);
  }

private:
  template <class Visitor>
  void for_each_pair(const Conductances& element, Visitor visit) const {
    for (int i = 0; i < m; ++i)
      for (int j = 0; j < i; ++j)
        entry_heads[i] > entry_heads[j] ? visit(i, j, -element[i][j]) : visit(j, i, -element[i][j]);
  }

  /// An obtuse angle has a negative c. That waits for the other pairs of its upper side, so that a
  /// higher head never lets less out.
  double sill_of(const Conductances& element, int high, int low) const {
    double sill = entry_heads[low];
    for (int k = 0; k < m && element[high][low] > 0; ++k)
      if (k != high && element[high][k] < 0)
        sill = std::max(sill, std::min(entry_heads[high], entry_heads[k]));
    return sill;
  }
};

} // namespace fissura::detail
