#include <fissura/base/tpetra.h>

#include "trilinos_versions.h"

#include <Teuchos_DefaultMpiComm.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace fissura {

RCP<const Map> contiguous_map(Index n_owned, MPI_Comm comm) {
  const RCP<const Teuchos::Comm<int>> wrapped =
      Teuchos::rcp(new Teuchos::MpiComm<int>(detail::private_communicator(comm)));
  return Teuchos::rcp(
      new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), n_owned, 0, wrapped));
}

MPI_Comm communicator_of(const Map& map) {
  const auto* mpi = dynamic_cast<const Teuchos::MpiComm<int>*>(map.getComm().get());
  return mpi != nullptr ? (*mpi->getRawMpiComm())() : MPI_COMM_SELF;
}

double* entries(MultiVector& vector, int column) {
  return vector.getDataNonConst(column).getRawPtr();
}

const double* entries(const MultiVector& vector, int column) {
  return vector.getData(column).getRawPtr();
}

double largest_entry(const MultiVector& vector) {
  constexpr Index n_lanes = 4; // so that no step waits for the last
  const double* values = entries(vector);
  const Index n = local_size(vector);
  std::array<double, n_lanes> largest{}, zeros{};
  const auto take = [&](Index lane, double value) {
    largest[lane] = std::max(largest[lane], std::abs(value));
    zeros[lane] += 0 * value;
  };
  Index i = 0;
  for (; i + n_lanes <= n; i += n_lanes)
    for (Index lane = 0; lane < n_lanes; ++lane)
      take(lane, values[i + lane]);
  for (; i < n; ++i)
    take(0, values[i]);
  const bool is_finite = std::accumulate(zeros.begin(), zeros.end(), 0.0) == 0;
  return max_over_ranks(is_finite ? *std::max_element(largest.begin(), largest.end()) : HUGE_VAL,
                        communicator_of(*vector.getMap()));
}

Vector view_as_vector(const RCP<const Map>& map, double* values) {
  const Vector::dual_view_type::t_dev view(values, detail::n_local_elements(*map), 1);
  return {map, Vector::dual_view_type(view, view)};
}

} // namespace fissura
