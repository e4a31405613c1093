#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/flow/raviart_thomas.h>

namespace fissura::detail {

/// A cell that a water table may cross. Its flow is a sum over pairs of its n heads, c (H_i − H_j).
/// Once air has entered, each pair has a sill, the head at which it enters the lower of the two,
/// and passes c (max(H_i, sill) − max(H_j, sill)). That is Darcy's law below the table, and a
/// trickle by gravity above it, as in Alt's (1980) form of the dam problem. Still water stays
/// still.
///
/// So that water never trickles upwards, such a cell drops the negative c of obtuse angles, and a
/// fracture cell passes all through its centre. All is piecewise linear in the heads, and the
/// functions take the branch that holds `at` given ones.
template <int dim>
class UnconfinedCell {
public:
  static constexpr int n = dim + 1;
  using Values = SideValues<n>;
  /// The share of its conductance that a dry pair keeps, so that all heads stay determined.
  static constexpr double dry_share = 1e-9;

  /// The heads are those of FlowEquations: on the sides, and in a fracture then at the centre.
  UnconfinedCell(const DiscreteModel<dim>& problem, Medium medium, Index cell) {
    const Mesh<dim>& mesh = problem.mesh;
    const Vec<dim> up = mesh.frame.template to_mesh<dim>(problem.model.up(mesh.frame));
    const auto arms = arms_of(mesh, medium, cell);
    for (int i = 0; i < n; ++i) {
      entry_heads[i] = problem.materials.of(medium, cell).lowest_head + up * arms[i];
      least_height = std::max(least_height, 0.02 * arms[i].norm());
    }
    const Ties ties = medium == Medium::rock
                          ? MixedElement<n>(mesh.corners(mesh.rock[cell].nodes),
                                            problem.materials.rock[cell].conductivity)
                                .conductance
                          : star_of(MixedElement<dim>(mesh.corners(mesh.fractures[cell].nodes),
                                                      dealii::unit_symmetric_tensor<dim>()),
                                    1);
    double sum = 0;
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < i; ++j) {
        constexpr double right_angle = 1e-3;
        if (-ties[i][j] <= right_angle * std::min(ties[i][i], ties[j][j]))
          continue;
        const bool falls = entry_heads[i] > entry_heads[j];
        Pair& pair = pairs_[n_pairs_++] = {static_cast<unsigned char>(falls ? i : j),
                                           static_cast<unsigned char>(falls ? j : i)};
        sum += pair.yield = -ties[i][j] * std::pow(height_of(pair), 2);
      }
    for (Pair& pair : pairs_)
      pair.yield /= sum;
  }

  /// From the centre to the place of each head.
  static std::array<Vec<dim>, n> arms_of(const Mesh<dim>& mesh, Medium medium, Index cell) {
    std::array<Vec<dim>, n> arms;
    const auto fill = [&](const auto& corners) {
      for (Index i = 0; i < count(corners); ++i)
        arms[i] = (centroid(corners) - corners[i]) / (count(corners) - 1.0);
    };
    medium == Medium::rock ? fill(mesh.corners(mesh.rock[cell].nodes))
                           : fill(mesh.corners(mesh.fractures[cell].nodes));
    return arms;
  }

  using Ties = std::array<Values, n>; ///< As MixedElement::conductance.
  /// Of a fracture cell, by the two-point rule between its centre and each side.
  static Ties star_of(const MixedElement<dim>& element, double transmissivity) {
    Ties ties{};
    for (int i = 0; i < dim; ++i) {
      ties[dim][dim] += ties[i][i] = transmissivity * dim / (dim - 1.0) * element.conductance[i][i];
      ties[i][dim] = ties[dim][i] = -ties[i][i];
    }
    return ties;
  }

  bool is_wet(const Values& heads) const {
    return std::equal(entry_heads.begin(), entry_heads.end(), heads.begin(), std::less_equal<>());
  }

  /// Without storage.
  LocalFlow<n> flow(const Ties& ties, const Values& at, const Values& heads) const {
    LocalFlow<n> local;
    for (int k = 0; k < n_pairs_; ++k) {
      const int high = pairs_[k].high, low = pairs_[k].low;
      const double sill = entry_heads[low], c = std::abs(ties[high][low]);
      const auto share_at = [&](int i) {
        return at[i] >= sill || pairs_[k].is_pipe ? 1 : dry_share;
      };
      const double upper = share_at(high) * c, lower = share_at(low) * c;
      const double passing = upper * (heads[high] - sill) - lower * (heads[low] - sill);
      local.outflow[low] += passing;
      local.outflow[high] -= passing;
      local.matrix[high][high] += upper;
      local.matrix[low][high] -= upper;
      local.matrix[low][low] += lower;
      local.matrix[high][low] -= lower;
    }
    return local;
  }

  /// Calls visit(head, share, slope) for the parts of the drainable water: what each has gained
  /// since the `old` heads, as a share of all, and its derivative. A pair holds c Δz² of it, which
  /// its upper head gains as it rises from the sill. So a still table has the right volume.
  template <class Visitor>
  void for_each_gain(const Values& at, const Values& heads, const Values& old,
                     Visitor visit) const {
    for (int k = 0; k < n_pairs_; ++k) {
      const int high = pairs_[k].high;
      const double top = entry_heads[high],
                   bottom = std::min(entry_heads[pairs_[k].low], top - least_height);
      const double slope = pairs_[k].yield / (top - bottom);
      const bool is_rising = at[high] >= bottom && at[high] < top;
      const double level = is_rising ? heads[high] : std::clamp(at[high], bottom, top);
      visit(high, slope * (level - std::clamp(old[high], bottom, top)), is_rising ? slope : 0);
    }
  }

  /// The share of the drainable water that it holds.
  double saturation(const Values& heads) const {
    Values empty{};
    empty.fill(-HUGE_VAL);
    double sum = 0;
    for_each_gain(heads, heads, empty, [&](int, double share, double) { sum += share; });
    return std::min(sum, 1.0);
  }
  /// The solid feels no head below it. Else one very dry side would hide the pressure on the
  /// others, and squeezing them would meet no resistance.
  double driest_felt_head() const {
    return *std::min_element(entry_heads.begin(), entry_heads.end());
  }

  /// Below it, that head passes nothing on.
  double lowest_sill(int head) const {
    double lowest = entry_heads[head];
    for (int k = 0; k < n_pairs_; ++k)
      if (pairs_[k].high == head)
        lowest = std::min(lowest, entry_heads[pairs_[k].low]);
    return lowest;
  }
  /// Calls visit(high, low, sill) for each pair.
  template <class Visitor>
  void for_each_sill(Visitor visit) const {
    for (int k = 0; k < n_pairs_; ++k)
      visit(pairs_[k].high, pairs_[k].low,
            pairs_[k].is_pipe ? -HUGE_VAL : entry_heads[pairs_[k].low]);
  }
  /// Makes the pair of that sill conduct at any heads. Returns its lower head, or −1 if there is
  /// none.
  int open_pipe(int head) {
    for (int k = 0; k < n_pairs_; ++k)
      if (Pair& pair = pairs_[k]; pair.high == head && entry_heads[pair.low] == lowest_sill(head)) {
        pair.is_pipe = true;
        return pair.low;
      }
    return -1;
  }
  /// Calls visit(kink) for the values of a head at which the branch changes.
  template <class Visitor>
  void for_each_kink(int head, Visitor visit) const {
    visit(entry_heads[head]);
    for (int k = 0; k < n_pairs_; ++k)
      if (const double sill = entry_heads[pairs_[k].low]; pairs_[k].high == head) {
        visit(sill);
        visit(std::min(sill, entry_heads[head] - least_height));
      }
  }
  /// Whether the branch differs between two values of one head, and the second lies beyond the
  /// kink by more than `tolerance`.
  bool has_kink_between(int head, double from, double to, double tolerance) const {
    bool has_any = false;
    if (std::min(from, to) < entry_heads[head])
      for_each_kink(head, [&](double kink) {
        has_any |= (from >= kink) != (to >= kink) && std::abs(to - kink) > tolerance;
      });
    return has_any;
  }

  Values entry_heads{};    ///< At which air enters.
  double least_height = 0; ///< Over which a level pair gives up its water.

private:
  struct Pair {
    unsigned char high = 0, low = 0;
    bool is_pipe = false;
    double yield = 0; ///< Its share of the drainable water.
  };

  double height_of(const Pair& pair) const {
    return std::max(entry_heads[pair.high] - entry_heads[pair.low], least_height);
  }

  std::array<Pair, n * dim / 2> pairs_{};
  int n_pairs_ = 0;
};

} // namespace fissura::detail
