#include <fissura/base/distributed_maps.h>

namespace fissura {

DistributedSpace::DistributedSpace(const IndexLayout& layout, int block, MPI_Comm comm)
    : block_(block) {
  Maps maps;
  maps.owned = contiguous_map(layout.n_owned * block, comm);
  std::vector<GlobalIndex> numbers(static_cast<std::size_t>(layout.n_local()) * block);
  for (Index i = 0; i < count(numbers); ++i)
    numbers[i] = layout.global(i / block) * block + i % block;
  const auto map_from = [&](Index first) {
    return Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                numbers.data() + first, count(numbers) - first, 0,
                                maps.owned->getComm()));
  };
  maps.local = map_from(0);
  maps.ghosts = map_from(layout.n_owned * block);
  maps.owned_to_ghosts =
      Teuchos::rcp(new Tpetra::Import<Index, GlobalIndex>(maps.owned, maps.ghosts));
  maps_ = std::make_shared<const Maps>(maps);
}

void DistributedSpace::update_ghosts(std::vector<double>& values) const {
  if (maps_->owned->getComm()->getSize() == 1)
    return;
  const Vector owned = view_as_vector(maps_->owned, values.data());
  Vector ghosts = view_as_vector(maps_->ghosts, values.data() + local_size(owned));
  ghosts.doImport(owned, *maps_->owned_to_ghosts, Tpetra::INSERT);
}

void DistributedSpace::add_up(std::vector<double>& values) const {
  if (maps_->owned->getComm()->getSize() == 1)
    return;
  Vector owned = view_as_vector(maps_->owned, values.data());
  const Vector ghosts = view_as_vector(maps_->ghosts, values.data() + local_size(owned));
  owned.doExport(ghosts, *maps_->owned_to_ghosts, Tpetra::ADD);
  update_ghosts(values);
}

} // namespace fissura
