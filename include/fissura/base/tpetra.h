#pragma once

#include <fissura/base/parallel.h>

#include <Teuchos_RCP.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_Map.hpp>
#include <Tpetra_Operator.hpp>
#include <Tpetra_Vector.hpp>

namespace fissura {

using Teuchos::RCP;
using Map = Tpetra::Map<Index, GlobalIndex>;
using Vector = Tpetra::Vector<double, Index, GlobalIndex>;
using MultiVector = Tpetra::MultiVector<double, Index, GlobalIndex>;
using Operator = Tpetra::Operator<double, Index, GlobalIndex>;
using Matrix = Tpetra::CrsMatrix<double, Index, GlobalIndex>;

/// Collective. A map with `n_owned` consecutive entries on this rank. Like a mesh, it works on
/// a duplicate of `comm`.
RCP<const Map> contiguous_map(Index n_owned, MPI_Comm comm);

MPI_Comm communicator_of(const Map& map);

/// This rank's entries of one column. Kokkos is serial here, so they live on the host.
double* entries(MultiVector& vector, int column = 0);
const double* entries(const MultiVector& vector, int column = 0);

inline Index local_size(const MultiVector& vector) {
  return static_cast<Index>(vector.getLocalLength());
}

/// A Tpetra vector over memory that the caller owns and keeps alive.
Vector view_as_vector(const RCP<const Map>& map, double* values);

} // namespace fissura
