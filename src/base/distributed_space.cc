#include <fissura/base/distributed_maps.h>

#include <Tpetra_Distributor.hpp>

namespace fissura::detail {
namespace {

template <class Values>
auto host_view(Values& values) {
  return Kokkos::View<decltype(values.data()), Kokkos::HostSpace>(values.data(), values.size());
}

} // namespace

/// Tpetra's plan of who sends which entity to whom, without its vectors, which hold doubles only.
struct DistributedSpace::Exchange {
  Exchange(const IndexLayout& layout, MPI_Comm comm) : plan(contiguous_map(0, comm)->getComm()) {
    const std::vector<GlobalIndex> firsts = first_numbers(layout.n_owned, comm);
    std::vector<int> owners; // ascending, like the ghosts, so that they arrive in order
    owners.reserve(layout.ghosts.size());
    for (const GlobalIndex ghost : layout.ghosts)
      owners.push_back(owner_of(ghost, firsts));
    std::vector<GlobalIndex> wanted(plan.createFromSends(Teuchos::ArrayView<const int>(owners)));
    plan.doPostsAndWaits(host_view(layout.ghosts), 1, host_view(wanted));
    for (const GlobalIndex global : wanted)
      shared.push_back(static_cast<Index>(global - layout.first_owned));
  }

  Tpetra::Distributor plan;  ///< Forward from the ghosts to their owners.
  std::vector<Index> shared; ///< The owned entities, once for each rank that has them as ghosts.
};

DistributedSpace::DistributedSpace(const IndexLayout& layout, int block, MPI_Comm comm)
    : layout_(layout), block_(block), comm_(comm),
      exchange_(size_of(comm) > 1 ? std::make_shared<Exchange>(layout, comm) : nullptr) {}

const DistributedSpace::Maps& DistributedSpace::maps() const {
  if (!maps_) {
    const auto owned = contiguous_map(layout_.n_owned * block_, comm_);
    std::vector<TpetraIndex> numbers(static_cast<std::size_t>(layout_.n_local()) * block_);
    for (Index i = 0; i < count(numbers); ++i)
      numbers[i] = layout_.global(i / block_) * block_ + i % block_;
    maps_ = std::make_shared<const Maps>(
        Maps{owned, Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                         numbers.data(), count(numbers), 0, owned->getComm()))});
  }
  return *maps_;
}

void DistributedSpace::reorder(const std::vector<Index>& places) {
  if (exchange_)
    for (Index& entity : exchange_->shared)
      entity = places[entity];
}

template <class Real>
void DistributedSpace::update_ghosts(std::vector<Real>& values) const {
  if (!exchange_)
    return;
  std::vector<Real> outgoing, ghosts(layout_.ghosts.size() * block_);
  outgoing.reserve(exchange_->shared.size() * block_);
  for (const Index entity : exchange_->shared)
    for (int k = 0; k < block_; ++k)
      outgoing.push_back(values[entity * block_ + k]);
  exchange_->plan.doReversePostsAndWaits(host_view(std::as_const(outgoing)), block_,
                                         host_view(ghosts));
  std::copy(ghosts.begin(), ghosts.end(), values.begin() + layout_.n_owned * block_);
}

template <class Real>
void DistributedSpace::add_to_owners(std::vector<Real>& values) const {
  if (!exchange_)
    return;
  const std::vector<Real> ghosts(values.begin() + layout_.n_owned * block_, values.end());
  std::vector<Real> incoming(exchange_->shared.size() * block_);
  exchange_->plan.doPostsAndWaits(host_view(ghosts), block_, host_view(incoming));
  for (Index i = 0; i < count(exchange_->shared); ++i)
    for (int k = 0; k < block_; ++k)
      values[exchange_->shared[i] * block_ + k] += incoming[i * block_ + k];
}

template void DistributedSpace::update_ghosts(std::vector<float>&) const;
template void DistributedSpace::update_ghosts(std::vector<double>&) const;
template void DistributedSpace::add_to_owners(std::vector<float>&) const;
template void DistributedSpace::add_to_owners(std::vector<double>&) const;

} // namespace fissura::detail
