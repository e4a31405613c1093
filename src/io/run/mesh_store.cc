// After the signature come the values that `transfer` lists, little-endian, each list after its
// length, and then the CRC-32 of all before.

#include "mesh_store.h"

#include "../../network/shape_geometry.h"
#include "../output_file.h"
#include "../results/result_files.h"

#include <zlib.h>

#include <cstring>

namespace fissura::detail {
namespace {

constexpr const char* stored_mesh_name = "mesh.bin";
constexpr std::string_view stored_mesh_signature = "Fissura mesh 1\n";
static_assert(sizeof(Point) == 24 && sizeof(MeshData::Element) == 32, "The format rests on these");

/// What a mesh was generated from.
struct MeshRecipe {
  std::string text;
  std::vector<Point> positions;
  std::vector<double> values;

  /// Another machine may round a sampled network, or a domain's bounds, differently.
  bool matches(const MeshRecipe& other) const {
    const Bounds bounds(positions);
    const double reach = 1e-6 * bounds.lower.distance(bounds.upper);
    return text == other.text &&
           std::equal(positions.begin(), positions.end(), other.positions.begin(),
                      other.positions.end(),
                      [&](const Point& a, const Point& b) { return a.distance(b) <= reach; }) &&
           std::equal(values.begin(), values.end(), other.values.begin(), other.values.end(),
                      [](double a, double b) { return std::abs(a - b) <= 1e-6 * std::abs(a); });
  }
};

std::uint32_t checksum_of_bytes(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string bytes_of_file(const std::filesystem::path& file) {
  std::error_code unreadable;
  const std::uintmax_t size = std::filesystem::file_size(file, unreadable);
  return unreadable ? "" : start_of_file(file, size);
}

MeshRecipe recipe_of(const Domain& domain, const std::vector<FractureShape>& fractures,
                     const MeshingOptions& options) {
  MeshRecipe recipe{concat(checksum_of_bytes(bytes_of_file(domain.file)), " ", options.order, " ",
                           options.cell_size.expression(), "\n"),
                    {domain.lower, domain.upper},
                    {options.grading, options.fracture_cell_size.value_or(0),
                     options.tip_cell_size.value_or(0), options.tolerance.value_or(0)}};
  const auto add = [&](const std::string& name, const std::vector<Point>& points,
                       std::initializer_list<double> values) {
    recipe.text += concat(name, " ", points.size(), "\n");
    recipe.positions.insert(recipe.positions.end(), points.begin(), points.end());
    recipe.values.insert(recipe.values.end(), values);
  };
  for (const Opening& opening : domain.openings) {
    add(opening.name + (opening.is_filled ? " filled" : ""), opening.profile,
        {opening.cell_size.value_or(0)});
    recipe.positions.push_back(recipe.positions.back() + opening.extrusion);
  }
  for (const FractureShape& shape : fractures)
    add(shape.region, shape.points, {shape.width.value_or(0), shape.roughness.value_or(0)});
  for (const auto& refinement : options.refinements)
    add(join(refinement.regions), {}, {refinement.cell_size});
  return recipe;
}

struct StoredMesh {
  MeshRecipe recipe;
  std::vector<std::string> notes;
  MeshData mesh;
};

struct ByteWriter {
  std::string bytes;

  void copy(const void* data, std::size_t size) {
    bytes.append(static_cast<const char*>(data), size);
  }
  static std::uint64_t bounded(std::uint64_t length) { return length; }
};

struct ByteReader {
  std::string_view left;
  bool is_whole = true;

  void copy(void* data, std::size_t size) {
    const std::size_t n = left.copy(static_cast<char*>(data), size);
    is_whole &= n == size;
    left.remove_prefix(n);
  }
  std::uint64_t bounded(std::uint64_t length) {
    is_whole &= length <= left.size();
    return is_whole ? length : 0;
  }
};

template <class Bytes>
void transfer(Bytes& bytes, StoredMesh& stored) {
  const auto value = [&](auto& item) { bytes.copy(&item, sizeof(item)); };
  const auto sized = [&](auto& items) -> auto& {
    std::uint64_t length = items.size();
    value(length);
    items.resize(bytes.bounded(length));
    return items;
  };
  const auto list = [&](auto& items) {
    sized(items);
    bytes.copy(items.data(), items.size() * sizeof(items[0]));
  };
  list(stored.recipe.text);
  list(stored.recipe.positions);
  list(stored.recipe.values);
  for (std::string& note : sized(stored.notes))
    list(note);
  MeshData& mesh = stored.mesh;
  list(mesh.source);
  list(mesh.points);
  for (auto& elements : mesh.elements)
    list(elements);
  for (Region& region : sized(mesh.regions.regions)) {
    value(region.dim);
    value(region.id);
    list(region.name);
  }
  for (auto& label : sized(mesh.regions.labels))
    list(label);
  value(mesh.n_rows);
  for (auto& column : sized(mesh.values.columns)) {
    list(column.name);
    value(column.components);
    list(column.values);
  }
}

bool has_valid_indices(const MeshData& mesh) {
  const auto within = [](Index i, const auto& items) { return i >= 0 && i < count(items); };
  bool is_valid = true;
  for (int dim = 0; dim <= 3; ++dim)
    for (const auto& [vertices, tag] : mesh.elements[dim]) {
      is_valid &= tag.label == no_index || within(tag.label, mesh.regions.labels);
      is_valid &= tag.row >= no_index && tag.row < mesh.n_rows;
      for (int k = 0; k <= dim; ++k)
        is_valid &= within(vertices[k], mesh.points);
    }
  for (const auto& label : mesh.regions.labels)
    for (const Index region : label)
      is_valid &= within(region, mesh.regions.regions);
  for (const auto& column : mesh.values.columns)
    is_valid &= column.components > 0 && column.values.size() % column.components == 0;
  return is_valid;
}

/// Nothing if they are damaged.
std::optional<StoredMesh> stored_mesh_in(std::string_view bytes) {
  std::uint32_t checksum = 0;
  if (bytes.size() < stored_mesh_signature.size() + sizeof(checksum) ||
      bytes.rfind(stored_mesh_signature, 0) != 0)
    return std::nullopt;
  const std::string_view content = bytes.substr(0, bytes.size() - sizeof(checksum));
  std::memcpy(&checksum, bytes.data() + content.size(), sizeof(checksum));
  if (checksum != checksum_of_bytes(content))
    return std::nullopt;
  ByteReader reader{content.substr(stored_mesh_signature.size())};
  StoredMesh stored;
  transfer(reader, stored);
  if (!reader.is_whole || !has_valid_indices(stored.mesh))
    return std::nullopt;
  return stored;
}

} // namespace

bool MeshStore::holds(const Domain& domain, const std::vector<FractureShape>& fractures,
                      const MeshingOptions& options) const {
  const auto stored = stored_mesh_in(bytes_of_file(resumed_folder_ / stored_mesh_name));
  return stored && stored->recipe.matches(recipe_of(domain, fractures, options));
}

MeshData MeshStore::mesh(const Domain& domain, const std::vector<FractureShape>& fractures,
                         const MeshingOptions& options, std::vector<std::string>& notes) {
  // Of a size that a program computes, nobody can tell if it has changed.
  if (options.cell_size.is_set() && options.cell_size.expression().empty())
    return mesh_network(domain, fractures, options, notes);

  const MeshRecipe recipe = recipe_of(domain, fractures, options);
  std::optional<StoredMesh> stored;
  if (!resumed_folder_.empty())
    stored = stored_mesh_in(bytes_of_file(resumed_folder_ / stored_mesh_name));
  if (stored && stored->recipe.matches(recipe)) {
    notes.push_back(concat("The mesh is the one that the run has kept in ", stored_mesh_name, "."));
  } else {
    stored = StoredMesh{recipe, {}, {}};
    stored->mesh = mesh_network(domain, fractures, options, stored->notes);
    ByteWriter writer{std::string(stored_mesh_signature)};
    transfer(writer, *stored);
    const std::uint32_t checksum = checksum_of_bytes(writer.bytes);
    writer.copy(&checksum, sizeof(checksum));
    bytes_ = std::move(writer.bytes);
  }
  notes.insert(notes.end(), stored->notes.begin(), stored->notes.end());
  return std::move(stored->mesh);
}

void MeshStore::move_to(const std::filesystem::path& folder) {
  if (bytes_.empty())
    return;
  OutputFile out(folder / stored_mesh_name, OutputFile::Mode::replace);
  out.write(bytes_);
  out.sync();
  out.close();
  std::string().swap(bytes_);
}

} // namespace fissura::detail
