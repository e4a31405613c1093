#include <fissura/io/formats/mesh_file.h>

#include "../input_file.h"
#include "mesh_readers.h"

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <boost/interprocess/file_mapping.hpp>
#include <boost/interprocess/mapped_region.hpp>

#include <sys/mman.h>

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
  std::string bytes = detail::read_input_file(file, "mesh", max_bytes);
  // A mesh may go on in binary, so it is decoded only where that turns its start into a mesh's.
  if (const std::string start = detail::as_utf8(bytes.substr(0, 32));
      start != bytes.substr(0, 32) && start.find_first_of("$<") == 0 && start[1] != bytes[1])
    bytes = detail::as_utf8(bytes);
  return detail::parse_mesh(bytes, file.string());
}

MeshData read_mesh_share(const std::filesystem::path& file, MPI_Comm comm) {
  comm = detail::private_communicator(comm);
  MeshData mesh;
  if (size_of(comm) > 1)
    try {
      collectively(comm, [&] {
        // Mapped, the ranks of a machine share one copy of the file.
        namespace files = boost::interprocess;
        const files::mapped_region bytes(files::file_mapping(file.c_str(), files::read_only),
                                         files::read_only);
        const std::string_view text(static_cast<const char*>(bytes.get_address()),
                                    bytes.get_size());
        if (text.substr(0, 11) != "$MeshFormat")
          throw InputError("It is no plain Gmsh file.");
        const auto release_pages = [&] {
          madvise(bytes.get_address(), text.size(), MADV_DONTNEED);
        };
        mesh =
            detail::parse_gmsh(text, file.string(), {rank_in(comm), size_of(comm), release_pages});
      });
      mesh.source = file.string();
      return mesh;
    } catch (const Error&) {
      mesh = {}; // reading it whole gives the mesh, or names the first fault
    }
  on_root(comm, [&] { mesh = read_mesh(file); });
  return mesh;
}

} // namespace fissura
