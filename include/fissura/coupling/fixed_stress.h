#pragma once

#include <fissura/coupling/subproblems.h>

namespace fissura {

/// The plain fixed-stress splitting: solve the mechanics with the last heads, then the flow as if
/// the total mean stress stayed fixed.
class FixedStress {
public:
  void solve(CouplingStep& step) const {
    const Stabilization stabilization = step.mechanics().fixed_stress_stabilization();
    Heads iterate = step.first_guess();
    while (true) {
      const Deformation& deformation = step.mechanics().solve(iterate);
      const Heads& next = step.flow().solve(iterate, deformation, stabilization);
      if (step.accepts(iterate))
        return;
      iterate = next;
    }
  }
};

} // namespace fissura
