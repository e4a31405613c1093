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
    // Lone programs share one session folder, and one may remove it as another starts.
    const bool is_alone = std::getenv("OMPI_COMM_WORLD_SIZE") == nullptr &&
                          std::getenv("PMIX_RANK") == nullptr && std::getenv("PMI_RANK") == nullptr;
    const char* const makes_folders = "OMPI_MCA_orte_create_session_dirs";
    const bool goes_without = is_alone && std::getenv(makes_folders) == nullptr;
    if (goes_without)
      setenv(makes_folders, "0", 0);
    int granted = 0; // Python calls from any thread, one at a time
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &granted);
    if (goes_without)
      unsetenv(makes_folders);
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
