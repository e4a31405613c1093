#include "vtu_reader.h"

#include "mesh_readers.h"

#include <fissura/base/errors.h>

#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <pugixml.hpp>
#include <zlib.h>

#include <charconv>
#include <cstring>

namespace fissura::detail {
namespace {

[[noreturn]] void fail_damaged(const std::string& what) {
  throw InputError(what + ". The file is damaged or truncated; export it again.");
}

/// Hands out the bytes of a raw or base64 stream. VTK pads in the middle of one.
class ByteSource {
public:
  ByteSource(std::string_view text, bool is_base64) : text_(text), is_base64_(is_base64) {}

  std::string take(std::size_t n) {
    if (n > text_.size() + decoded_.size())
      fail_damaged("its data end too early");
    if (!is_base64_)
      return std::string(std::exchange(text_, text_.substr(n)).substr(0, n));
    while (decoded_.size() < n)
      decode_group();
    return std::exchange(decoded_, decoded_.substr(n)).substr(0, n);
  }

  std::size_t take_size(std::size_t width) {
    std::uint64_t size = 0;
    std::memcpy(&size, take(width).data(), width);
    return size;
  }

private:
  void decode_group() {
    using Digits = boost::archive::iterators::binary_from_base64<const char*>;
    using Bytes = boost::archive::iterators::transform_width<Digits, 8, 6>;
    std::array<char, 4> group{};
    for (std::size_t i = 0; i < group.size(); text_.remove_prefix(1)) {
      if (text_.empty())
        fail_damaged("its data end too early");
      if (std::isspace(static_cast<unsigned char>(text_[0])) == 0)
        group[i++] = text_[0];
    }
    try {
      std::copy_n(Bytes(group.data()), 3 - std::count(group.begin(), group.end(), '='),
                  std::back_inserter(decoded_));
    } catch (const boost::archive::iterators::dataflow_exception&) {
      fail_damaged("its data are not base64");
    }
  }

  std::string_view text_;
  bool is_base64_;
  std::string decoded_;
};

template <class T>
std::vector<double> widen(const std::string& bytes) {
  std::vector<double> values(bytes.size() / sizeof(T));
  for (std::size_t i = 0; i < values.size(); ++i) {
    T value{};
    std::memcpy(&value, bytes.data() + i * sizeof(T), sizeof(T));
    values[i] = static_cast<double>(value);
  }
  return values;
}

class VtuParser {
public:
  explicit VtuParser(const std::string& bytes) {
    // Raw appended data are not XML, so they are cut off first.
    std::string xml = bytes.substr(0, bytes.find("<AppendedData"));
    if (const auto mark = bytes.find('_', xml.size()); mark != std::string::npos) {
      appended_ = std::string_view(bytes).substr(mark + 1);
      xml = bytes.substr(0, mark) + "</AppendedData></VTKFile>";
    }
    if (const auto result = document_.load_buffer(xml.data(), xml.size()); !result)
      fail_damaged(concat(
          "line ",
          1 + std::count(xml.begin(),
                         xml.begin() + std::min<std::size_t>(result.offset, xml.size()), '\n'),
          " is not valid XML (", result.description(), ")"));
    root_ = document_.child("VTKFile");
    compressor_ = root_.attribute("compressor").value();
    header_width_ = std::string_view(root_.attribute("header_type").value()) == "UInt64" ? 8 : 4;
  }

  VtuGrid read() const {
    const auto piece = root_.child("UnstructuredGrid").child("Piece");
    if (!piece || !piece.next_sibling("Piece").empty())
      throw InputError(concat(
          "this is ",
          root_.empty() ? "XML, but no VTK file"
                        : concat("a VTK file of the type '", root_.attribute("type").value(), "'"),
          ". It must hold an UnstructuredGrid of one piece, as ParaView saves after 'Merge "
          "Blocks'."));
    const auto n_points = piece.attribute("NumberOfPoints").as_ullong();
    const auto n_cells = piece.attribute("NumberOfCells").as_ullong();
    if (std::max(n_points, n_cells) > max_mesh_entities)
      throw InputError(
          concat("it declares more points or cells than the limit of ", max_mesh_entities, "."));

    VtuGrid grid;
    const auto cells = [&](const char* name) {
      return piece.child("Cells").find_child_by_attribute("DataArray", "Name", name);
    };
    grid.points = values_of(piece.child("Points").child("DataArray"), 3 * n_points);
    grid.types = values_of(cells("types"), n_cells);
    grid.offsets = values_of(cells("offsets"), n_cells);
    const double n_vertices = n_cells > 0 ? grid.offsets.back() : 0;
    if (!(n_vertices >= 0 && n_vertices <= 64.0 * n_cells))
      fail_damaged("its offsets are out of range");
    grid.connectivity = values_of(cells("connectivity"), static_cast<std::size_t>(n_vertices));
    read_arrays(piece.child("PointData"), n_points, grid.point_data);
    read_arrays(piece.child("CellData"), n_cells, grid.cell_data);
    return grid;
  }

private:
  void read_arrays(const pugi::xml_node& parent, std::size_t n,
                   std::map<std::string, VtuGrid::Array>& arrays) const {
    for (const auto& array : parent.children("DataArray"))
      if (const int components = array.attribute("NumberOfComponents").as_int(1);
          components >= 1 && components <= 9 &&
          std::string_view(array.attribute("type").value()) != "String")
        arrays[array.attribute("Name").value()] = {components, values_of(array, n * components)};
  }

  std::vector<double> values_of(const pugi::xml_node& array, std::size_t n) const {
    const std::string_view format = array.attribute("format").value();
    std::vector<double> values =
        format == "ascii" || !array ? spelled(array.child_value()) : stored(array, format, n);
    if (values.size() != n)
      fail_damaged(concat("the array '", array.attribute("Name").value(), "' has ", values.size(),
                          " values, not ", n));
    return values;
  }

  static std::vector<double> spelled(std::string_view text) {
    std::vector<double> values;
    for (text = trim(text); !text.empty();
         text.remove_prefix(std::min(text.size(), text.find_first_not_of(" \t\r\n")))) {
      const auto [end, error] =
          std::from_chars(text.data(), text.data() + text.size(), values.emplace_back());
      if (error != std::errc())
        fail_damaged("an array holds something that is no number");
      text.remove_prefix(end - text.data());
    }
    return values;
  }

  std::vector<double> stored(const pugi::xml_node& array, std::string_view format,
                             std::size_t n) const {
    static const std::map<std::string, std::vector<double> (*)(const std::string&)> types{
        {"Float32", widen<float>},      {"Float64", widen<double>},
        {"Int8", widen<std::int8_t>},   {"UInt8", widen<std::uint8_t>},
        {"Int16", widen<std::int16_t>}, {"UInt16", widen<std::uint16_t>},
        {"Int32", widen<std::int32_t>}, {"UInt32", widen<std::uint32_t>},
        {"Int64", widen<std::int64_t>}, {"UInt64", widen<std::uint64_t>}};
    if (!compressor_.empty() && compressor_ != "vtkZLibDataCompressor")
      throw InputError(
          concat("its arrays are packed with ",
                 compressor_ == "vtkLZMADataCompressor"  ? "LZMA"
                 : compressor_ == "vtkLZ4DataCompressor" ? "LZ4"
                                                         : compressor_,
                 ". Save it uncompressed or with zlib, in ParaView or with 'meshio convert'."));
    if (std::string_view(root_.attribute("byte_order").value()) == "BigEndian")
      throw InputError("its arrays are big-endian. Save it again, as with 'meshio convert'.");
    const auto type = types.find(array.attribute("type").value());
    const auto offset = array.attribute("offset").as_ullong();
    if (type == types.end() || offset > appended_.size())
      fail_damaged("an array has an unknown type or lies beyond the end");
    const std::string_view encoding = root_.child("AppendedData").attribute("encoding").value();
    ByteSource source = format == "appended"
                            ? ByteSource(appended_.substr(offset), encoding != "raw")
                            : ByteSource(array.child_value(), true);
    return type->second(!compressor_.empty() ? inflate_blocks(source, n * sizeof(double))
                                             : source.take(source.take_size(header_width_)));
  }

  std::string inflate_blocks(ByteSource& source, std::size_t most_bytes) const {
    constexpr std::size_t best_ratio = 1100; // of deflate
    const std::size_t n_blocks = source.take_size(header_width_);
    const std::size_t block_size = source.take_size(header_width_);
    source.take_size(header_width_);
    std::vector<std::size_t> sizes;
    while (sizes.size() < n_blocks)
      sizes.push_back(source.take_size(header_width_));
    std::string bytes;
    for (const std::size_t size : sizes) {
      const std::string packed = source.take(size);
      const std::size_t start = bytes.size();
      uLongf length = std::min({block_size, most_bytes - start, best_ratio * size});
      bytes.resize(start + length);
      if (uncompress(reinterpret_cast<Bytef*>(bytes.data() + start), &length,
                     reinterpret_cast<const Bytef*>(packed.data()), size) != Z_OK)
        fail_damaged("an array cannot be decompressed");
      bytes.resize(start + length);
    }
    return bytes;
  }

  pugi::xml_document document_;
  pugi::xml_node root_;
  std::string_view appended_;
  std::string compressor_;
  std::size_t header_width_ = 4;
};

} // namespace

VtuGrid parse_vtu(const std::string& bytes, const std::string& file_name) {
  try {
    return VtuParser(bytes).read();
  } catch (const InputError& error) {
    throw InputError(file_name + ": " + error.what());
  }
}

} // namespace fissura::detail
