#pragma once

// Every call that differs between Trilinos 13.2 and 16. They are templates, so that their callers
// include the heavy headers.

#include <fissura/base/tpetra.h>

#include <Trilinos_version.h>

namespace fissura::detail {

inline Index n_local_elements(const Map& map) {
#if TRILINOS_MAJOR_VERSION >= 14
  return static_cast<Index>(map.getLocalNumElements());
#else
  return static_cast<Index>(map.getNodeNumElements());
#endif
}

inline Index n_local_rows(const Matrix& matrix) {
  return n_local_elements(*matrix.getRowMap());
}

inline Index n_local_columns(const Matrix& matrix) {
  return n_local_elements(*matrix.getColMap());
}

/// What lies within an Xpetra::Matrix. `Utilities` is MueLu's.
template <class Utilities, class Wrapped>
RCP<Matrix> tpetra_matrix_in(const RCP<Wrapped>& wrapped) {
#if TRILINOS_MAJOR_MINOR_VERSION >= 160100
  return toTpetra(wrapped);
#else
  return Utilities::Op2NonConstTpetraCrs(wrapped);
#endif
}

} // namespace fissura::detail
