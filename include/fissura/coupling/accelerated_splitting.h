#pragma once

#include <fissura/coupling/extrapolation.h>

namespace fissura {

/// The robust coupler, `coupling.method: auto`. It is the fixed-stress splitting with four changes:
///
/// - A fracture's β comes from its real compliance: that of the layer and the rock around it while
///   it is open, and next to nothing while it is closed.
/// - Within an iteration the flow is solved again if its heads would open or close fractures.
/// - The iterates are mixed by Anderson's method, and start from an extrapolation in time.
/// - The inner solves are only as exact as the iteration needs, until the last one.
///
/// A front that jacks fractures open is followed in damped steps instead, with exact inner solves.
class AcceleratedSplitting {
public:
  struct Options {
    int depth = 100;               ///< The most secants of Anderson's method; 0 turns it off.
    double history_bytes = 5e8;    ///< The most memory for them, per rank.
    int max_flow_passes = 20;      ///< Per iteration.
    double inner_reduction = 0.03; ///< See CouplingStep::allow_inexact_solves().
  } options;

  void solve(CouplingStep& step);

private:
  Extrapolation extrapolation_;
};

} // namespace fissura
