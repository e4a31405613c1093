#pragma once

#include <fissura/io/case/mesh_source.h>
#include <fissura/io/results/output_options.h>
#include <fissura/model/model.h>
#include <fissura/simulation/options.h>
#include <fissura/simulation/schedule.h>

#include <filesystem>

namespace fissura {

/// All that a case file says.
struct Case {
  std::string name = "case";
  MeshSource mesh;
  Model model;
  Schedule schedule;
  SolverOptions solver;
  OutputOptions output;
  std::string text; ///< Of the case file, with the overrides as comments; for the report.
};

/// Collective. Each override is "dotted.path=value". Throws InputError with the file and line.
Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides = {},
               MPI_Comm comm = MPI_COMM_WORLD);

/// A Markdown table of all keys, from the declarations that read_case() uses.
std::string case_reference();

/// A JSON Schema for editors, from the same declarations.
std::string case_schema();

} // namespace fissura
