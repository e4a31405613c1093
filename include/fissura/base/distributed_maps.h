#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/tpetra.h>

namespace fissura::detail {

struct DistributedSpace::Maps {
  RCP<const Map> owned;
  RCP<const Map> local; ///< Owned, then ghosts.
};

} // namespace fissura::detail
