#include "vtu_writer.h"

#include "../escaping.h"
#include "../output_file.h"

#include <fissura/base/text.h>

#include <algorithm>
#include <array>
#include <optional>

namespace fissura::detail {

VtuWriter::VtuWriter(Index n_points, Index n_cells, MPI_Comm comm)
    : n_points_(n_points), n_cells_(n_cells),
      all_points_(sum_over_ranks<GlobalIndex>(n_points, comm)),
      all_cells_(sum_over_ranks<GlobalIndex>(n_cells, comm)), comm_(comm) {}

std::uint64_t VtuWriter::total_bytes(const Array& array) const {
  return array.item_bytes * (is_by_point(array.group) ? all_points_ : all_cells_);
}

std::string VtuWriter::header(double time) const {
  std::array<std::string, 4> groups;
  std::uint64_t offset = 0;
  for (const Array& array : arrays_) {
    groups[static_cast<int>(array.group)].insert(
        0, concat("<DataArray type=\"", array.type, "\" Name=\"", markup_text(array.name), "\"",
                  array.group == Group::cells || array.components == 1
                      ? ""
                      : concat(" NumberOfComponents=\"", array.components, "\""),
                  " format=\"appended\" offset=\"", offset, "\"/>\n"));
    offset += sizeof(std::uint64_t) + total_bytes(array);
  }
  return concat("<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
                "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n"
                "<FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
                "format=\"ascii\">",
                exact_text(time), "</DataArray></FieldData>\n<Piece NumberOfPoints=\"", all_points_,
                "\" NumberOfCells=\"", all_cells_, "\">\n<Points>\n", groups[0],
                "</Points>\n<Cells>\n", groups[1], "</Cells>\n<PointData>\n", groups[2],
                "</PointData>\n<CellData>\n", groups[3],
                "</CellData>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_");
}

void VtuWriter::write(const std::filesystem::path& path, double time) {
  // The data lie in the reverse of the header's order. meshio renumbers the offsets as it goes, and
  // would otherwise take a renumbered array for a later one.
  std::reverse(arrays_.begin(), arrays_.end());
  std::stable_sort(arrays_.begin(), arrays_.end(),
                   [](const Array& a, const Array& b) { return a.group > b.group; });
  std::optional<OutputFile> file;
  if (rank_in(comm_) == 0)
    file.emplace(path, OutputFile::Mode::replace).write(header(time));

  for (const Array& array : arrays_) {
    const std::uint64_t size = total_bytes(array);
    if (file)
      file->write({reinterpret_cast<const char*>(&size), sizeof(size)});
    array.produce([&](std::string_view share) { file->write(share); });
  }
  on_root(comm_, [&] {
    file->write("\n</AppendedData>\n</VTKFile>\n");
    file->close();
  });
}

} // namespace fissura::detail
