#pragma once

#include <fissura/discretization/flow/raviart_thomas.h>
#include <fissura/discretization/thin_front.h>

namespace fissura::detail {

/// The storage of one cell over one step, in parts: an equal share on each side, which a ThinFront
/// may divide further. A part with the value y takes up its share of
///
///     (storage + local) Δy − local Δȳ + feedback Δȳ + fixed,
///
/// with ȳ the mean over the cell. `local` thus resists differences within the cell only. For a
/// fluid it is the strain that a thin layer makes along its normal. That also ties the means of
/// neighbouring cells together, which rules out a checkerboard.
template <int n>
class SubCellStorage {
public:
  /// The first three are per value and second, and the last per second.
  struct Rates {
    double storage, local, feedback, fixed;
  };

  struct Old {
    const double* sides;
    const ThinFront *first_front, *end_front;

    /// Of the parts, none of which counts as below `least`.
    double mean(double least = -HUGE_VAL) const {
      double sum = 0;
      for (int i = 0; i < n; ++i)
        sum += std::max(sides[i], least);
      sum /= n;
      for (const ThinFront* front = first_front; front != end_front; ++front)
        FrontStep<n>(0, 1).for_each_mode([&](int k, double share, double, double) {
          sum +=
              share * (std::max(front->modes[k], least) - std::max(sides[front->side % n], least));
        });
      return sum;
    }
  };

  /// For these `values` on the sides. It refers to them and to the element.
  [[gnu::always_inline]] SubCellStorage(const MixedElement<n>& element, const Rates& rates,
                                        const Old& old, const SideValues<n>& values)
      : element_(element), old_(old), values_(values), capacity_(rates.storage + rates.local),
        whole_(rates.storage + rates.feedback) {
    for (int i = 0; i < n; ++i) {
      weights_[i] = 1.0 / n;
      leads_[i] = (values[i] - old.sides[i]) / n;
    }
    double yields = 0;
    for (const ThinFront* front = old.first_front; front != old.end_front; ++front) {
      const int i = front->side % n;
      weights_[i] = leads_[i] = 0;
      step_at(i).for_each_mode([&](int k, double share, double gain, double yield) {
        weights_[i] += share * gain;
        leads_[i] += share * gain * (values[i] - front->modes[k]);
        yields += share * yield;
      });
    }
    const double lead = n * detail::mean(leads_), by_mean = rates.feedback - rates.local;
    damping_ = 1 / (n * detail::mean(weights_) + whole_ * yields);
    coupling_ = by_mean * damping_;
    common_ = rates.fixed * damping_ + coupling_ * lead;
    rise_ = lead - common_ * yields;
    yield_ = damping_ * yields;
  }

  /// Δȳ
  double rise() const { return rise_; }

  /// The derivatives of that: by the sides' values, and negated by `fixed`.
  std::pair<SideValues<n>, double> response() const {
    SideValues<n> shares = weights_;
    for (double& share : shares)
      share *= damping_;
    return {shares, yield_};
  }

  [[gnu::always_inline]] void add_to(LocalFlow<n>& local) const {
    for (int i = 0; i < n; ++i) {
      local.add_supply(i, -capacity_ * leads_[i] - weights_[i] * common_);
      local.uptake[i] += weights_[i] * whole_ * damping_;
      local.matrix[i][i] += capacity_ * weights_[i];
      for (int j = 0; j < n; ++j)
        local.matrix[i][j] += coupling_ * (weights_[i] * weights_[j]);
    }
    for (const ThinFront* front = old_.first_front; front != old_.end_front; ++front) {
      const int side = front->side % n;
      const SideValues<n>& ties = element_.conductance[side];
      const double extra = step_at(side).extra_conductance();
      const double unsettled = element_.drop_to(side, values_) - front->settled_drop;
      for (int i = 0; i < n; ++i) {
        local.outflow[i] += extra * unsettled * ties[i];
        for (int j = 0; j < n; ++j)
          local.matrix[i][j] += extra / ties[side] * (ties[i] * ties[j]);
      }
    }
  }

  /// Writes the cell's fronts at the end of the step, from `next` on.
  void advance(ThinFront* next) const {
    for (const ThinFront* front = old_.first_front; front != old_.end_front; ++front, ++next) {
      const int i = front->side % n;
      *next = *front;
      step_at(i).for_each_mode([&](int k, double, double gain, double yield) {
        next->modes[k] += gain * (values_[i] - next->modes[k]) - yield * common_;
      });
      next->settled_drop +=
          step_at(i).settling() * (element_.drop_to(i, values_) - next->settled_drop);
    }
  }

private:
  FrontStep<n> step_at(int side) const { return {capacity_, element_.conductance[side][side]}; }

  const MixedElement<n>& element_;
  Old old_;
  const SideValues<n>& values_;
  double capacity_, whole_;
  /// By side: the share of the cell that follows it within the step, and that times its rise.
  SideValues<n> weights_, leads_;
  double damping_, coupling_;
  double common_; ///< What all parts take up alike.
  double rise_, yield_;
};

} // namespace fissura::detail
