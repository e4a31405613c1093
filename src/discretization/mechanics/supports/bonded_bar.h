#pragma once

#include <fissura/base/parallel.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace fissura::detail {

/// A bar of n points, each tied to the rock, over one step. Its segments and its ties are springs
/// that yield. The bar's own displacements are found here, so the rock sees only the ties' forces.
class BondedBar {
public:
  struct Spring {
    double stiffness = 0, limit = HUGE_VAL;
    double start = 0; ///< The force at the start of the step.
    double force = 0;
    bool yields = false;

    void stretch_by(double length) {
      const double trial = start + stiffness * length;
      force = std::clamp(trial, -limit, limit);
      yields = force != trial;
    }
    double tangent(double damping) const {
      return yields ? std::max(damping, 1e-9) * stiffness : stiffness;
    }
  };

  /// Finds the forces for these displacements of the rock along the bar: Newton's method, with the
  /// least energy along each correction.
  void follow(const std::vector<double>& rock) {
    constexpr int most_steps = 100;
    if (bar_.size() != rock.size())
      bar_ = rock;
    for (int step = 0; step < most_steps; ++step) {
      const std::vector<double> unbalanced = forces_at(bar_, rock);
      const std::vector<double> correction = solve(unbalanced, 0);
      const std::vector<double> from = bar_;
      const auto work_at = [&](double length) {
        for (Index i = 0; i < count(from); ++i)
          bar_[i] = from[i] + length * correction[i];
        return dot(forces_at(bar_, rock), correction);
      };
      const double first = dot(unbalanced, correction);
      if (work_at(1) < -1e-9 * first) {
        double low = 0, high = 1;
        while (high - low > 1e-3 * high && high > 1e-15)
          (work_at((low + high) / 2) < 0 ? high : low) = (low + high) / 2;
        work_at(high);
      }
      if (is_balanced(forces_at(bar_, rock)))
        return;
    }
  }

  /// The changes of the ties' forces for a change of the rock's displacements.
  std::vector<double> force_changes(const std::vector<double>& rock, double damping) const {
    std::vector<double> pulls(rock.size());
    for (Index i = 0; i < count(rock); ++i)
      pulls[i] = ties[i].tangent(damping) * rock[i];
    std::vector<double> changes = solve(pulls, damping);
    for (Index i = 0; i < count(rock); ++i)
      changes[i] = ties[i].tangent(damping) * (changes[i] - rock[i]);
    return changes;
  }

  std::vector<Spring> segments; ///< Tension is positive.
  std::vector<Spring> ties;     ///< Their forces act on the rock. Some may have no stiffness.

private:
  static double dot(const std::vector<double>& a, const std::vector<double>& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  }

  /// On each point of the bar.
  std::vector<double> forces_at(const std::vector<double>& bar, const std::vector<double>& rock) {
    std::vector<double> forces(bar.size());
    for (Index i = 0; i < count(ties); ++i) {
      ties[i].stretch_by(bar[i] - rock[i]);
      forces[i] -= ties[i].force;
    }
    for (Index i = 0; i < count(segments); ++i) {
      segments[i].stretch_by(bar[i + 1] - bar[i]);
      forces[i] += segments[i].force;
      forces[i + 1] -= segments[i].force;
    }
    return forces;
  }

  bool is_balanced(const std::vector<double>& forces) const {
    double noise = 0;
    for (Index i = 0; i < count(segments); ++i)
      noise = std::max(noise,
                       1e-10 * std::abs(segments[i].force) +
                           1e-14 * std::abs(bar_[i]) *
                               (segments[i].stiffness + ties[i].stiffness + ties[i + 1].stiffness));
    return std::all_of(forces.begin(), forces.end(),
                       [&](double force) { return std::abs(force) <= noise; });
  }

  /// Thomas's algorithm, on the stiffness with which all before each point holds it.
  std::vector<double> solve(std::vector<double> values, double damping) const {
    const Index n = count(ties);
    std::vector<double> pivots(n);
    double hold = 0;
    for (Index i = 0; i < n; ++i) {
      const double next = i + 1 < n ? segments[i].tangent(damping) : 0;
      hold += ties[i].tangent(damping);
      pivots[i] = hold + next;
      if (i + 1 < n)
        values[i + 1] += next / pivots[i] * values[i];
      hold *= next / pivots[i];
    }
    for (Index i = n - 1; i >= 0; --i)
      values[i] =
          (values[i] + (i + 1 < n ? segments[i].tangent(damping) * values[i + 1] : 0)) / pivots[i];
    return values;
  }

  std::vector<double> bar_;
};

} // namespace fissura::detail
