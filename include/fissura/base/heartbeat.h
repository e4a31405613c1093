#pragma once

#include <functional>

namespace fissura {

/// Collective. A solver calls it in each of its iterations, so that a long solve can show progress.
/// It may throw, to stop the run.
using Heartbeat = std::function<void()>;

} // namespace fissura
