#include <fissura/io/formats/mesh_file.h>

#include "../input_file.h"
#include "mesh_readers.h"

#include <fissura/base/text.h>

namespace fissura {

MeshData detail::parse_mesh(const std::string& bytes, const std::string& file_name) {
  refuse_foreign_mesh(bytes, file_name);
  MeshData mesh =
      trim(bytes)[0] == '$' ? parse_gmsh(bytes, file_name) : parse_vtu_mesh(bytes, file_name);
  mesh.source = file_name;
  return mesh;
}

MeshData read_mesh(const std::filesystem::path& file) {
  constexpr std::uintmax_t max_bytes = std::uintmax_t{32} << 30;
  return detail::parse_mesh(detail::read_input_file(file, "mesh", max_bytes), file.string());
}

} // namespace fissura
