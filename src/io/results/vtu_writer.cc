#include "vtu_writer.h"

#include "../escaping.h"

#include <fissura/base/text.h>

#include <boost/beast/core/detail/base64.hpp>

namespace fissura::detail {
namespace {

/// Encodes bytes that come in pieces as one text.
class Base64Stream {
public:
  explicit Base64Stream(OutputFile& file) : file_(file) {}

  void write(std::string_view bytes) {
    constexpr std::size_t chunk_size = 3 << 16;
    while (!bytes.empty()) {
      const std::string_view piece = bytes.substr(0, chunk_size - pending_.size());
      pending_ += piece;
      bytes.remove_prefix(piece.size());
      if (pending_.size() == chunk_size)
        finish();
    }
  }

  /// It pads the text unless the bytes come to a multiple of three.
  void finish() {
    namespace base64 = boost::beast::detail::base64;
    text_.resize(base64::encoded_size(pending_.size()));
    base64::encode(text_.data(), pending_.data(), pending_.size());
    file_.write(text_);
    pending_.clear();
  }

private:
  OutputFile& file_;
  std::string pending_, text_;
};

} // namespace

VtuWriter::VtuWriter(Index n_points, Index n_cells, MPI_Comm comm)
    : n_points_(n_points), n_cells_(n_cells),
      all_points_(sum_over_ranks<GlobalIndex>(n_points, comm)),
      all_cells_(sum_over_ranks<GlobalIndex>(n_cells, comm)), comm_(comm) {}

std::uint64_t VtuWriter::total_bytes(const Array& array) const {
  return array.item_bytes * (is_by_point(array.group) ? all_points_ : all_cells_);
}

void VtuWriter::write_array(const Array& array, std::optional<OutputFile>& file) const {
  std::optional<Base64Stream> data;
  if (file) {
    file->write(concat("<DataArray type=\"", array.type, "\" Name=\"", markup_text(array.name),
                       "\"",
                       array.group == Group::cells || array.components == 1
                           ? ""
                           : concat(" NumberOfComponents=\"", array.components, "\""),
                       " format=\"binary\">"));
    const std::uint64_t size = total_bytes(array);
    data.emplace(*file).write({reinterpret_cast<const char*>(&size), sizeof(size)});
  }
  array.produce([&](std::string_view share) { data->write(share); });
  if (file) {
    data->finish();
    file->write("</DataArray>\n");
  }
}

void VtuWriter::write(const std::filesystem::path& path, double time) {
  std::optional<OutputFile> file;
  if (rank_in(comm_) == 0)
    file.emplace(path, OutputFile::Mode::replace)
        .write(
            concat("<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" "
                   "byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n"
                   "<FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" "
                   "format=\"ascii\">",
                   exact_text(time), "</DataArray></FieldData>\n<Piece NumberOfPoints=\"",
                   all_points_, "\" NumberOfCells=\"", all_cells_, "\">\n"));
  for (const auto& [group, tag] : {std::pair(Group::points, "Points"),
                                   {Group::cells, "Cells"},
                                   {Group::point_data, "PointData"},
                                   {Group::cell_data, "CellData"}}) {
    if (file)
      file->write(concat("<", tag, ">\n"));
    for (const Array& array : arrays_)
      if (array.group == group)
        write_array(array, file);
    if (file)
      file->write(concat("</", tag, ">\n"));
  }
  on_root(comm_, [&] {
    file->write("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
    file->close();
  });
}

} // namespace fissura::detail
