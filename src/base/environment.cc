#include <fissura/base/environment.h>

#include <Kokkos_Core.hpp>
#include <mpi.h>

#include <cstdlib>

namespace fissura {

Environment::Environment() {
  int started = 0;
  MPI_Initialized(&started);
  owns_mpi_ = started == 0;
  if (owns_mpi_) {
    // Without mpirun, Open MPI would start a daemon that only MPI_Comm_spawn needs.
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    MPI_Init(nullptr, nullptr);
  }
  owns_kokkos_ = !Kokkos::is_initialized();
  if (owns_kokkos_)
    Kokkos::initialize();
}

Environment::~Environment() {
  if (owns_kokkos_)
    Kokkos::finalize();
  if (owns_mpi_)
    MPI_Finalize();
}

const char* version() {
  return FISSURA_VERSION;
}

} // namespace fissura
