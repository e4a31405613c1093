#pragma once

#include <fissura/coupling/accelerated_splitting.h>
#include <fissura/coupling/newton_coupler.h>

namespace fissura {

/// The default, `coupling.method: auto`. With joint laws, Newton's method is the faster, and
/// otherwise the splitting. If that one fails or stalls, the other starts the step again.
/// If the splitting stalls again and again, Newton's method leads for 1, 3, 7, … steps between its
/// tries.
class AutomaticCoupler {
public:
  void solve(CouplingStep& step);

  AcceleratedSplitting splitting;
  NewtonCoupler newton;

private:
  bool splits(CouplingStep& step);

  int next_pause_ = 0, pause_left_ = 0; ///< Of the splitting, in steps.
};

} // namespace fissura
