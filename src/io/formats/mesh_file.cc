#include <fissura/io/formats/mesh_file.h>

#include "../input_file.h"
#include "../output_file.h"
#include "mesh_readers.h"

#include <fissura/base/errors.h>

namespace fissura {
namespace {

/// Calls visit(number, dim, element, region id) once for each region of each element, as the
/// format has it.
template <class Visitor>
void for_each_record(const MeshData& mesh, Visitor visit) {
  GlobalIndex number = 0;
  for (int dim = 0; dim <= 3; ++dim)
    for (const auto& element : mesh.elements[dim]) {
      if (element.tag.label == no_index)
        visit(++number, dim, element, 0);
      else
        for (const Index region : mesh.regions.labels[element.tag.label])
          visit(++number, dim, element, mesh.regions.regions[region].id);
    }
}

void write_section(detail::OutputFile& out, const std::string& name, const std::string& header,
                   const std::string& lines) {
  out.write(concat("$", name, "\n", header, std::count(lines.begin(), lines.end(), '\n'), "\n"));
  out.write(lines);
  out.write("$End" + name + "\n");
}

std::string quoted_name(std::string name) {
  std::replace_if(
      name.begin(), name.end(), [](char c) { return c == '"' || c == '\n' || c == '\r'; }, '_');
  return '"' + name + '"';
}

} // namespace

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

void write_gmsh(const MeshData& mesh, const std::filesystem::path& file) {
  detail::OutputFile out(file, detail::OutputFile::Mode::replace);
  out.write("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n");

  std::string lines;
  for (const Region& region : mesh.regions.regions)
    if (!region.name.empty())
      lines += concat(region.dim, " ", region.id, " ", quoted_name(region.name), "\n");
  write_section(out, "PhysicalNames", "", std::exchange(lines, {}));

  for (Index i = 0; i < count(mesh.points); ++i) {
    lines += std::to_string(i + 1);
    for (int d = 0; d < 3; ++d)
      lines.append(" ") += detail::exact_text(mesh.points[i][d]);
    lines += '\n';
  }
  write_section(out, "Nodes", "", std::exchange(lines, {}));

  for_each_record(mesh, [&](GlobalIndex number, int dim, const auto& element, int region) {
    lines += std::to_string(number);
    for (const int value : {std::array{15, 1, 2, 4}[dim], 2, region, std::max(region, 1)})
      lines.append(" ") += std::to_string(value);
    for (int k = 0; k <= dim; ++k)
      lines.append(" ") += std::to_string(element.vertices[k] + 1);
    lines += '\n';
  });
  write_section(out, "Elements", "", std::exchange(lines, {}));

  // meshio needs a value for every element, so those without one get NaN.
  for (const auto& column : mesh.values.columns) {
    for_each_record(mesh, [&](GlobalIndex number, int, const auto& element, int) {
      const double* values = column.at(element.tag.row);
      lines += std::to_string(number);
      for (int k = 0; k < column.components; ++k)
        lines.append(" ") += values != nullptr ? detail::exact_text(values[k]) : "nan";
      lines += '\n';
    });
    write_section(
        out, "ElementData",
        concat("1\n", quoted_name(column.name), "\n1\n0\n3\n0\n", column.components, "\n"),
        std::exchange(lines, {}));
  }
  out.close();
}

} // namespace fissura
