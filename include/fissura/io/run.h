#pragma once

#include <fissura/base/errors.h>
#include <fissura/io/case/case_file.h>
#include <fissura/io/results/summary.h>

namespace fissura {

struct RunOptions {
  std::filesystem::path folder = "results";
  Observer* observer = nullptr;
  MPI_Comm comm = MPI_COMM_WORLD;
  bool resume = false; ///< Continues from the folder's checkpoint, if it has one.
  /// Asked in each iteration of every solver. Once it is true on any rank, the run writes a
  /// checkpoint and throws Interrupted.
  std::function<bool()> should_stop;
  int refinements = 0; ///< How often the case's mesh goes through refine_uniformly().
};

class Interrupted : public Error {
public:
  using Error::Error;
};

/// Collective. Meshes, solves and writes all result files. A failure is recorded in summary.json,
/// and then thrown; bad input that shows before the first step leaves the folder as it was.
Summary run_case(const Case& description, const RunOptions& options);

/// Collective. Writes the case's mesh in Gmsh's format 4.1, or 2.2 for a name in .msh2, and returns
/// the notes on it, on rank 0. Throws InputError if the file exists and is an input, or no mesh.
std::string save_mesh(const Case& description, const std::filesystem::path& file,
                      MPI_Comm comm = MPI_COMM_WORLD);

/// Collective. Makes every check of run_case() that needs no solve, and writes nothing. Returns a
/// description of the regions and sizes, on rank 0.
std::string check_case(const Case& description, MPI_Comm comm = MPI_COMM_WORLD);

} // namespace fissura
