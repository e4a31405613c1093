#pragma once

#include "tangent_solver.h"

#include <numeric>

namespace fissura::detail {

/// Steers the penalties of the augmented Lagrangian, which do not affect its solution. A soft one
/// lets Newton's method change the state of many points in a step, and a stiff one makes the
/// multipliers converge fast. All are factors for AugmentedForces::set_penalties().
///
/// All points share one factor. Where fractures meet or bend, constraints are dependent or nearly
/// so, and their multipliers stall. JunctionSolver mends most of that. Points that stall without it
/// get a higher penalty of their own.
class PenaltyControl {
public:
  /// Collective.
  PenaltyControl(const ContactSystem& system, const TangentSolver::Penalties& limits)
      : rows_(system.rows_per_point), limits_(limits),
        // With friction, a penalty above the rock's stiffness turns a small error of a gap into a
        // large one of the shear. Without, the problem is convex, and any penalty is safe.
        softest_(rows_ > 1 ? 1.25 : 5), shared_(softest_),
        last_violations_(system.constraints->getRowMap()),
        own_(local_size(last_violations_) / rows_) {}

  double shared() const { return shared_; }
  bool is_soft() const { return shared_ == softest_; }

  std::vector<double> factors() const {
    std::vector<double> result(own_.size());
    for (Index p = 0; p < count(own_); ++p)
      result[p] = factor(p);
    return result;
  }

  /// A step's first solve moves far, and a stiff point would stop each of its line searches.
  void begin_step() { std::fill(own_.begin(), own_.end(), 0.0); }

  void begin_solve() {
    last_violations_.putScalar(0);
    for (double& own : own_)
      own /= 4;
  }

  void soften() { shared_ = softest_; }

  /// After a step in which few points changed their state.
  void stiffen() { shared_ = std::max(shared_, std::min(4 * shared_, limits_.harmless)); }

  /// Collective. After the line search has cut a step short, with the `work` of each row against
  /// it.
  void back_off(const Vector& work) {
    shared_ = std::max(softest_, shared_ / 16);
    const double blamed = 0.1 * work.normInf();
    const double* values = entries(work);
    for (Index p = 0; p < count(own_); ++p)
      if (std::accumulate(values + p * rows_, values + (p + 1) * rows_, 0.0) > blamed)
        own_[p] /= 16;
  }

  /// After an update of the multipliers: stiffens the points whose violation is above `least`, and
  /// about what it was at the last one.
  void stiffen_stalled(const Vector& violations, double least) {
    const double *now = entries(violations), *before = entries(last_violations_);
    for (Index p = 0; p < count(own_); ++p) {
      double size = 0, change = 0;
      for (Index i = p * rows_; i < (p + 1) * rows_; ++i) {
        size = std::max(size, std::abs(now[i]));
        change = std::max(change, std::abs(now[i] - before[i]));
      }
      if (size > least && change < 0.3 * size)
        own_[p] = std::min(limits_.most, 8 * factor(p));
    }
    last_violations_.assign(violations);
  }

private:
  double factor(Index point) const { return std::max(own_[point], shared_); }

  int rows_;
  TangentSolver::Penalties limits_;
  double softest_, shared_;
  Vector last_violations_;
  std::vector<double> own_;
};

} // namespace fissura::detail
