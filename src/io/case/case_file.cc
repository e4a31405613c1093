#include "../input_file.h"
#include "case_context.h"
#include "case_keys.h"

#include <algorithm>

namespace fissura {
namespace {

/// Each line is decoded by itself, since a case may have comments in another encoding than its
/// names. In UTF-16, which has zero bytes, it cannot.
std::string text_of_case_file(const std::filesystem::path& file) {
  const std::string bytes = detail::read_input_file(file, "case file", detail::max_case_bytes);
  if (bytes.find('\0') != std::string::npos)
    return detail::as_utf8(bytes);
  std::string text;
  for (std::size_t start = 0; start < bytes.size();) {
    const std::size_t end = std::min(bytes.size() - 1, bytes.find('\n', start)) + 1;
    const std::string line = bytes.substr(start, end - start);
    const bool is_ascii =
        std::all_of(line.begin(), line.end(), [](unsigned char c) { return c < 0x80; });
    text += is_ascii ? line : detail::as_utf8(line);
    start = end;
  }
  return text;
}

} // namespace

Case read_case(const std::filesystem::path& file, const std::vector<std::string>& overrides,
               MPI_Comm comm) {
  return make_case({file, {}, overrides}, comm);
}

Case make_case(const CaseInput& input, MPI_Comm comm) {
  const std::filesystem::path& file = input.file;
  Case result;
  on_root(comm, [&] { result.text = input.text ? *input.text : text_of_case_file(file); });
  broadcast(result.text, comm);

  detail::CaseNode root = detail::parse_yaml(result.text, file.string());
  for (const auto& assignment : input.overrides) {
    detail::apply_override(root, assignment);
    result.text += "\n# --set " + detail::as_utf8(assignment);
  }
  if (input.mesh && root.find("mesh") == nullptr)
    detail::apply_override(root, "mesh=given");
  int format = 1;
  if (const auto* node = root.find("format")) {
    if (detail::integer(1).read(format, *node); format != 1)
      node->fail("this release reads format 1. Use a later release of Fissura.");
  }
  const auto context = detail::attach_context(root, file.parent_path(), comm);
  context->given_fields = input.fields;
  detail::case_syntax().read(result, root);
  context->refuse_distant_logs(result.schedule.end());
  result.tables = context->files;
  result.notes = context->notes;
  result.model.check();

  result.file = file;
  result.settings = detail::settings_of(root);
  for (const auto& [path, log] : context->logs)
    result.settings[path + ".table"] += concat(" with the checksum ", log.checksum);
  if (!file.empty())
    result.name = detail::as_utf8(file.stem().string());
  MeshSource& mesh = result.mesh;
  for (std::filesystem::path* path : {&mesh.file, &mesh.domain.file, &mesh.fracture_file})
    if (!path->empty())
      *path = file.parent_path() / *path;
  if ((mesh.data = input.mesh))
    mesh.file.clear();
  place_growth_planes(result.model, mesh);
  mesh.meshing.order =
      result.model.has_mechanics() ? std::max(1, result.solver.mechanics.order) : 1;
  if (mesh.network) {
    mesh.network->specific_weight = result.model.specific_weight();
    mesh.network->viscosity = result.model.fluid.viscosity;
  }
  return result;
}

} // namespace fissura
