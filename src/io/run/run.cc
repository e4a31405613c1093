#include <fissura/io/run.h>

#include "../accuracy/first_bisections.h"
#include "../results/result_folder.h"
#include "controlled_run.h"
#include "loaded_mesh.h"
#include "pass.h"

#include <fissura/io/formats/mesh_file.h>

namespace fissura {
namespace {

/// Collective.
std::string describe_regions(const MeshData& data, MPI_Comm comm) {
  std::vector<GlobalIndex> sizes(max_over_ranks(count(data.regions.regions), comm));
  for (const auto& elements : data.elements)
    for (const auto& element : elements)
      if (element.tag.label != no_index)
        for (const Index region : data.regions.labels[element.tag.label])
          ++sizes[region];
  reduce_each(sizes, MPI_SUM, comm);
  std::string text = "Regions:\n";
  for (Index i = 0; i < count(data.regions.regions); ++i) {
    const Region& region = data.regions.regions[i];
    text += concat("  ", region.dim, "D  ", region.id, "  '", region.name, "'  ", sizes[i],
                   " elements\n");
  }
  for (const auto& column : data.values.columns)
    text += concat("Mesh field: '", column.name, "'\n");
  return text;
}

} // namespace

Summary run_case(const Case& description, const RunOptions& options) {
  return detail::run_case_with(description, options, nullptr);
}

bool detail::check_folder(const Case& description, const RunOptions& options,
                          std::optional<ResultFolder>& folder) {
  bool resumes = false;
  on_root(options.comm, [&] {
    if (std::error_code missing; !std::filesystem::is_directory(options.folder, missing))
      return;
    folder.emplace(options.folder);
    resumes = options.resume && !detail::checkpoint_in(options.folder).empty();
    const auto results = detail::entries_named_like_results(options.folder);
    for (const auto& file : results)
      detail::refuse_if_input(file, description.inputs());
    if (!results.empty() || std::filesystem::exists(options.folder / "previous"))
      detail::refuse_if_of_another_case(options.folder, description.file, resumes);
    if (!resumes)
      folder->check(false, description.inputs());
  });
  return any_rank(resumes, options.comm);
}

Summary detail::run_case_with(const Case& description, const RunOptions& options,
                              MeshData* last_mesh) {
  std::optional<ResultFolder> folder;
  const bool resumes = check_folder(description, options, folder);
  try {
    return run_passes(description, options, resumes, last_mesh);
  } catch (const detail::OtherMesh& error) {
    const MeshSource& source = description.mesh;
    if (source.data || !source.file.empty() || !source.cells.empty())
      throw;
    if (std::filesystem::exists(options.folder / "passes.bin"))
      throw;
    if (!source.meshing.follows_geometry)
      throw InputError(concat(
          error.what(),
          " If the case's mesh is unchanged, the folder lacks the run's mesh.bin, as those of "
          "release 0.1 do. Resume it once with the Gmsh that began it; it then resumes anywhere."));
  }
  Case as_begun = description; // by release 0.1
  as_begun.mesh.meshing.follows_geometry = false;
  if (as_begun.mesh.network)
    as_begun.mesh.network->reaches_in = false;
  return run_case_with(as_begun, options, last_mesh);
}

std::string save_mesh(const Case& description, const std::filesystem::path& file, MPI_Comm comm) {
  std::vector<std::string> notes;
  on_root(comm, [&] {
    detail::refuse_unless_replaceable(file, "$MeshFormat", description.inputs());
    const MeshData mesh = load_mesh(description.mesh, notes);
    write_gmsh(mesh, file,
               file.extension() == ".msh2" ? GmshFormat::version_2_2 : GmshFormat::version_4_1);
    notes.push_back(concat("Wrote ", mesh.elements[mesh.dimension()].size(), " rock cells to ",
                           file.string(), "\n"));
  });
  return join(notes, "\n");
}

std::string check_case(const Case& description, MPI_Comm comm) {
  const bool is_refined = detail::refines_mesh(description);
  detail::LoadedMesh loaded(description, comm, 0, detail::MeshStore(), is_refined);
  const std::string regions = describe_regions(loaded.data, comm);
  if (is_refined)
    on_root(comm, [&] { detail::bisect_for_first_pass(description, loaded.data); });
  Summary so_far;
  so_far.notes = loaded.notes;
  if (is_refined)
    so_far.notes.emplace_back(
        "These are the sizes of the first pass. A run refines the mesh until its results settle.");
  const detail::PassPlan plan{1, 0, is_refined};
  const detail::CaseHistory history(description, "");
  if (loaded.dimension == 3)
    return regions +
           detail::Pass<3>(description, std::move(loaded.data), plan, history, so_far, {}, comm)
               .describe();
  return regions +
         detail::Pass<2>(description, std::move(loaded.data), plan, history, so_far, {}, comm)
             .describe();
}

} // namespace fissura
