#pragma once

#include <fissura/base/steering.h>
#include <fissura/coupling/extrapolation.h>

namespace fissura {

/// The fixed-stress splitting under Anderson's method, from an extrapolation in time. A fracture's
/// β follows its state of contact, and the inner solves are only as exact as the iteration needs.
class AcceleratedSplitting {
public:
  struct Options {
    int depth = 100;            ///< The most secants of Anderson's method; 0 turns it off.
    double history_bytes = 5e8; ///< The most memory for them, per rank.
    /// See CouplingStep::allow_inexact_solves().
    double inner_reduction = detail::steering::coupling::inner_reduction;
    /// Of β, which bounds the true response from above. The best rate lies near the middle.
    double relaxation = 0.6;
  } options;

  void solve(CouplingStep& step) { try_solve(step, 0, 0); }

  /// Gives up, and returns false, once `n_iterations` in a row have not cut the residual to the
  /// share `reduction`. With none, it never does.
  bool try_solve(CouplingStep& step, int n_iterations, double reduction);

private:
  Extrapolation extrapolation_;
};

} // namespace fissura
