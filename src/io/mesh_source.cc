#include <fissura/io/mesh_source.h>

#include <fissura/io/mesh_file.h>
#include <fissura/mesh/box.h>

namespace fissura {

MeshData load_mesh(const MeshSource& source, std::vector<std::string>& /*notes*/) {
  if (!source.box)
    return read_mesh(source.file);
  const auto corner = [](const std::vector<double>& x) {
    return Point(x.at(0), x.at(1), x.size() > 2 ? x[2] : 0);
  };
  return make_box(corner(source.box->from), corner(source.box->to), source.cells, source.fractures);
}

} // namespace fissura
