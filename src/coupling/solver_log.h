#pragma once

#include <fissura/base/heartbeat.h>
#include <fissura/base/phase_times.h>
#include <fissura/coupling/observer.h>

namespace fissura::detail {

/// Where a subproblem reports what it does. All of it outlives the subproblem.
struct SolverLog {
  SolverWork& work;
  PhaseTimes& times;
  Heartbeat heartbeat;
  std::function<void(const std::string&)> say; ///< Collective.
};

} // namespace fissura::detail
