#pragma once

#include <fissura/base/parallel.h>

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
  GlobalIndex global(Index local) const {
    return owns(local) ? first_owned + local : ghosts[local - n_owned];
  }
};

} // namespace fissura
