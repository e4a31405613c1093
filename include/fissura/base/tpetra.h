#pragma once

#include <fissura/base/parallel.h>

#include <Teuchos_RCP.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_Map.hpp>
#include <Tpetra_Operator.hpp>
#include <Tpetra_Vector.hpp>

namespace fissura {

using Teuchos::RCP;

/// Tpetra's global ordinal, as it was built. Debian's is GlobalIndex.
using TpetraIndex = Tpetra::Map<>::global_ordinal_type;
static_assert(std::is_same_v<Tpetra::Map<>::local_ordinal_type, Index>,
              "Fissura needs a Tpetra whose local ordinal is int");
static_assert(std::is_same_v<Tpetra::Map<>::device_type::memory_space, Kokkos::HostSpace>,
              "Fissura needs a Tpetra that computes on the host, not on a GPU");

using Map = Tpetra::Map<Index, TpetraIndex>;
using Vector = Tpetra::Vector<double, Index, TpetraIndex>;
using MultiVector = Tpetra::MultiVector<double, Index, TpetraIndex>;
using Operator = Tpetra::Operator<double, Index, TpetraIndex>;
using Matrix = Tpetra::CrsMatrix<double, Index, TpetraIndex>;

/// Collective. A map with `n_owned` consecutive entries on this rank. Like a mesh, it works on
/// a duplicate of `comm`.
RCP<const Map> contiguous_map(Index n_owned, MPI_Comm comm);

MPI_Comm communicator_of(const Map& map);

/// This rank's entries of one column. They live on the host.
double* entries(MultiVector& vector, int column = 0);
const double* entries(const MultiVector& vector, int column = 0);

inline Index local_size(const MultiVector& vector) {
  return static_cast<Index>(vector.getLocalLength());
}

/// Collective. Like normInf() of the first column, but several times as fast, and infinite if an
/// entry is not finite.
double largest_entry(const MultiVector& vector);

/// A Tpetra vector over memory that the caller owns and keeps alive.
Vector view_as_vector(const RCP<const Map>& map, double* values);

} // namespace fissura
