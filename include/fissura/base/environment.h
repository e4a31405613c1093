#pragma once

namespace fissura {

/// Starts MPI and Kokkos unless the program has already, and stops what it started.
/// Create one in main(), before any other Fissura object.
class Environment {
public:
  Environment();
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment();

private:
  bool owns_mpi_ = false;
  bool owns_kokkos_ = false;
};

/// The release, as "major.minor.patch".
const char* version();

} // namespace fissura
