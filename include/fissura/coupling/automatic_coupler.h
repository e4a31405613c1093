#pragma once

#include <fissura/coupling/accelerated_splitting.h>
#include <fissura/coupling/newton_coupler.h>

namespace fissura {

/// The default, `coupling.method: auto`. With joint laws, Newton's method is the faster, and
/// otherwise the splitting. If that one fails or stalls, the other starts the step again.
/// After the splitting has stalled, Newton's method leads until the steps are much longer.
class AutomaticCoupler {
public:
  void solve(CouplingStep& step);

  AcceleratedSplitting splitting;
  NewtonCoupler newton;

private:
  bool splits(CouplingStep& step);

  double stalled_step_size_ = 0;
};

} // namespace fissura
