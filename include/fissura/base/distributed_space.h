#pragma once

#include <fissura/base/index_layout.h>

#include <memory>
#include <vector>

namespace fissura {

/// Unknowns on the entities of a layout, `block` consecutive ones per entity.
class DistributedSpace {
public:
  struct Maps; ///< Tpetra's view of the space; see distributed_maps.h.

  /// Collective.
  DistributedSpace(const IndexLayout& layout, int block, MPI_Comm comm);

  /// Collective. Copies the owners' values into the ghost part of `values`.
  void update_ghosts(std::vector<double>& values) const;

  /// Collective. Replaces each value, owned or ghost, by the sum over all its copies.
  void add_up(std::vector<double>& values) const;

  int block() const { return block_; }
  const Maps& maps() const { return *maps_; }

private:
  int block_;
  std::shared_ptr<const Maps> maps_;
};

} // namespace fissura
