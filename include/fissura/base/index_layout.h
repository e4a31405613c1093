#pragma once

#include <fissura/base/parallel.h>

#include <algorithm>
#include <vector>

namespace fissura {

/// How entities are spread over ranks. Each rank owns one run of the global numbers. Its local
/// numbers are the owned entities in order, then copies of others' entities (ghosts) in order.
struct IndexLayout {
  GlobalIndex n_global = 0;
  GlobalIndex first_owned = 0;
  Index n_owned = 0;
  std::vector<GlobalIndex> ghosts;

  Index n_local() const { return n_owned + count(ghosts); }
  bool owns(Index local) const { return local < n_owned; }
  /// Of an entity that this rank holds.
  Index local(GlobalIndex global) const {
    if (global >= first_owned && global < first_owned + n_owned)
      return static_cast<Index>(global - first_owned);
    return n_owned + static_cast<Index>(std::lower_bound(ghosts.begin(), ghosts.end(), global) -
                                        ghosts.begin());
  }
  GlobalIndex global(Index local) const {
    return owns(local) ? first_owned + local : ghosts[local - n_owned];
  }
};

} // namespace fissura
