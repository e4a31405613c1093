#pragma once

#include <fissura/base/index_layout.h>

#include <memory>
#include <vector>

namespace fissura::detail {

/// Unknowns on the entities of a layout, `block` consecutive ones per entity.
/// Its exchanges are collective, and take arrays of float or double with the ghosts at the end.
class DistributedSpace {
public:
  struct Maps; ///< Tpetra's view of the space; see distributed_maps.h.

  /// Collective.
  DistributedSpace(const IndexLayout& layout, int block, MPI_Comm comm);

  /// Copies the owners' values to the ghosts.
  template <class Real>
  void update_ghosts(std::vector<Real>& values) const;

  /// Adds the ghosts' values to their owners'.
  template <class Real>
  void add_to_owners(std::vector<Real>& values) const;

  /// From now on the arrays hold each owned entity at this place.
  void reorder(const std::vector<Index>& places);

  int block() const { return block_; }
  MPI_Comm comm() const { return comm_; }

  /// Collective the first time.
  const Maps& maps() const;

private:
  struct Exchange;

  IndexLayout layout_;
  int block_;
  MPI_Comm comm_;
  std::shared_ptr<Exchange> exchange_;
  mutable std::shared_ptr<const Maps> maps_;
};

} // namespace fissura::detail
