#include <fissura/base/tpetra.h>

#include "trilinos_versions.h"

#include <Teuchos_DefaultMpiComm.hpp>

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

Vector view_as_vector(const RCP<const Map>& map, double* values) {
  const Vector::dual_view_type::t_dev view(values, detail::n_local_elements(*map), 1);
  return {map, Vector::dual_view_type(view, view)};
}

} // namespace fissura
