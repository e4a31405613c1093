#pragma once

#include <fissura/io/case/mesh_source.h>
#include <fissura/io/results/output_options.h>
#include <fissura/model/model.h>
#include <fissura/simulation/options.h>
#include <fissura/simulation/schedule.h>

#include <filesystem>
#include <map>

namespace fissura {

/// How run_case() controls the error.
struct Accuracy {
  enum class Control {
    automatic, ///< It chooses the order and the steps, and refines a mesh that has no stated size.
    any_mesh,  ///< It refines a mesh of the user's too.
    as_given,  ///< It changes nothing, and estimates no error.
  };

  Control control = Control::automatic;
  double tolerance = 0.05; ///< Of each reported quantity, relative to its largest change.
  int max_cells = 200'000; ///< Of rock.
};

/// All that a case file says.
struct Case {
  std::string name = "case";
  MeshSource mesh;
  Model model;
  Schedule schedule;
  SolverOptions solver;
  OutputOptions output;
  std::string text; ///< Of the case file, with the overrides as comments; for the report.
  std::filesystem::path file{}; ///< The case file.
  /// Its values by dotted path, from which a resumed run tells what has changed.
  std::map<std::string, std::string> settings{};
  std::vector<std::filesystem::path> tables{}; ///< The logs that its values come from.
  std::vector<std::string> notes{};            ///< What was read from those.

  Accuracy accuracy{};

  /// The files that it reads, and that no output may replace.
  std::vector<std::filesystem::path> inputs() const {
    std::vector<std::filesystem::path> all = tables;
    all.insert(all.end(), {file, mesh.file, mesh.domain.file, mesh.fracture_file});
    return all;
  }
};

/// Collective. Each override is "dotted.path=value". Throws InputError with the file and line.
Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides = {},
               MPI_Comm comm = MPI_COMM_WORLD);

/// A case as a program gives it.
struct CaseInput {
  std::filesystem::path file{};      ///< Paths in the case start from its folder. It may be empty.
  std::optional<std::string> text{}; ///< YAML or JSON, in place of the file's content.
  std::vector<std::string> overrides{};
  std::shared_ptr<const MeshData> mesh{}; ///< In place of the case's own, which may be left out.
  std::map<std::string, Field> fields{}; ///< A value with one of these names stands for that field.
};

/// Collective. Like read_case().
Case make_case(const CaseInput& input, MPI_Comm comm = MPI_COMM_WORLD);

/// A Markdown table of all keys, from the declarations that read_case() uses.
std::string case_reference();

/// A JSON Schema for editors, from the same declarations.
std::string case_schema();

} // namespace fissura
