// Format 2, after the signature, is all little-endian doubles: the header's fields, the extra
// numbers, a text padded with zeros, the records of the rock, of the fractures and of the fronts,
// each well's state, name length and name, then what each well stores if any does, and the CRC-32
// of all these. A record starts with its cell's element number. Format 1 lacks the text, the
// fronts, the wells, and the header's fields from the storage on.

#include "checkpoint_importer.h"

#include <fissura/discretization/transport/wall_front.h>

#include <fissura/discretization/flow/storage.h>

#include <fstream>

namespace fissura::detail {
namespace {

enum HeaderField {
  format_field,
  fingerprint_field,
  step_field,
  time_field,
  planned_time_field,
  step_limit_field,
  coupling_work_field,
  flow_work_field,
  mechanics_work_field,
  hessian_work_field,
  rock_length_field,
  fracture_length_field,
  n_extra_field,
  storage_field,
  front_length_field,
  n_fronts_field,
  head_range_field,
  text_length_field,
  n_wells_field,
  n_header_fields
};

/// For each number of a record after the first: the field whose row it continues.
using RecordLayout = std::vector<std::string>;

constexpr Index n_former_modes = 8;
static_assert(WallFront::n_modes == 2 * n_former_modes);

/// In each row of a field. They follow a few other numbers.
Index n_wall_fronts(const std::pair<const std::string, Snapshot::Values>& field) {
  return field.first == "memory.temperature" || field.first == "memory.concentration"
             ? field.second.width / WallFront::length
             : 0;
}

/// `own` is the simulation's table of the same cells.
RecordLayout cell_layout(Medium medium, int dim, const Snapshot::Table& own) {
  RecordLayout layout;
  // At most n more numbers of a field, and by default all that are left.
  const auto add = [&](const std::string& name, Index n = std::numeric_limits<Index>::max()) {
    if (const auto field = own.fields.find(name); field != own.fields.end()) {
      const Index left = field->second.width - std::count(layout.begin(), layout.end(), name);
      layout.insert(layout.end(), std::min(n, left), name);
    }
  };
  const bool is_rock = medium == Medium::rock;
  add("head");
  layout.emplace_back("head_rate");
  for (const char* name : {"volume_strain", "aperture", "contact_pressure", "closed", "sliding"})
    add(name);
  for (int d = 0; d < dim; ++d) {
    add("shear_traction", 1);
    add("initial_contact_pressure", 1);
  }
  add("reference_head");
  add("wall_heads");
  for (int corner = 0; corner < (is_rock ? dim + 1 : dim); ++corner) {
    add("displacement", is_rock ? dim : 3 * dim);
    add("trace_heads", 1);
    add("side_heads", 1);
  }
  add("displacement"); // of the midside nodes
  add("initial_contact_pressure");
  for (const char* prefix : {"added.", "memory."})
    for (const auto& field : own.fields)
      if (field.first.rfind(prefix, 0) == 0)
        add(field.first, field.second.width - n_wall_fronts(field) * n_former_modes);
  return layout;
}

/// Each mode of a wall's front stands for two now, on either side of its wavenumber.
void convert_cells(Snapshot::Table& table, const Snapshot::Table& own) {
  table.fields.erase("head_rate");
  for (const auto& field : own.fields) {
    const Index n_fronts = n_wall_fronts(field);
    if (n_fronts == 0 || table.keys.empty())
      continue;
    Snapshot::Values& values = table.fields.at(field.first);
    const Index first = field.second.width - n_fronts * WallFront::length;
    std::vector<double> numbers;
    for (std::size_t i = 0; i < values.numbers.size(); ++i) {
      const Index k = static_cast<Index>(i % values.width) - first;
      numbers.insert(numbers.end(), k >= 0 && k % (n_former_modes + 1) < n_former_modes ? 2 : 1,
                     values.numbers[i]);
    }
    values = {field.second.width, std::move(numbers)};
  }
}

void append_row(Snapshot::Table& table, GlobalIndex key, const RecordLayout& layout,
                const double* numbers) {
  for (const std::string& name : layout) {
    Snapshot::Values& values = table.fields[name];
    values.numbers.push_back(*numbers++);
    values.width += table.keys.empty() ? 1 : 0;
  }
  table.keys.push_back(key);
}

/// Rank 0 reads, and all ranks get, the numbers of a checkpoint.
class ArrayReader {
public:
  ArrayReader(std::filesystem::path file, MPI_Comm comm) : file_(std::move(file)), comm_(comm) {
    on_root(comm, [&] {
      const auto start = static_cast<std::streamoff>(checkpoint_signature.size());
      in_.open(file_, std::ios::binary);
      in_.seekg(start);
      const std::uintmax_t size = std::filesystem::file_size(file_) - start;
      n_left_ = size / sizeof(double);
      uLong checksum = 0;
      while (n_left_ > 1)
        checksum = checksum_of(read_here(std::min<std::size_t>(n_left_ - 1, 1 << 20)), checksum);
      if (size % sizeof(double) != 0 || read_here(1)[0] != static_cast<double>(checksum))
        refuse_checkpoint(file_, "is damaged: its checksum does not match");
      in_.seekg(start);
      n_left_ = size / sizeof(double);
    });
  }

  std::vector<double> read(double n) {
    std::vector<double> values;
    on_root(comm_, [&] { values = read_here(n); });
    broadcast(values, comm_);
    return values;
  }

  /// Than the checksum.
  bool has_more() const { return any_rank(n_left_ > 1, comm_); }

  /// Keeps the records of the `wanted` cells, out of chunks that all ranks see.
  Snapshot::Table read_records(double length, GlobalIndex n_global, const RecordLayout& layout,
                               const std::unordered_set<GlobalIndex>& wanted) {
    constexpr GlobalIndex chunk_size = 1 << 15;
    if (n_global > 0 && length != count(layout) + 1)
      throw InputError("The saved state is of another physics, order or storage scheme, or has "
                       "other added equations.");
    Snapshot::Table table;
    for (GlobalIndex left = n_global; left > 0; left -= chunk_size) {
      const std::vector<double> chunk = read(length * std::min(left, chunk_size));
      for (std::size_t at = 0; at < chunk.size(); at += layout.size() + 1)
        if (const GlobalIndex key = std::llround(chunk[at]); wanted.count(key) != 0)
          append_row(table, key, layout, &chunk[at + 1]);
    }
    return table;
  }

private:
  std::vector<double> read_here(double n) {
    if (!(n >= 0 && n <= static_cast<double>(n_left_)))
      refuse_checkpoint(file_, "is damaged: it ends too early");
    if (n != std::round(n))
      refuse_checkpoint(file_, "is damaged: a count is no whole number");
    std::vector<double> values(static_cast<std::size_t>(n));
    in_.read(reinterpret_cast<char*>(values.data()),
             static_cast<std::streamsize>(n * sizeof(double)));
    n_left_ -= values.size();
    return values;
  }

  std::filesystem::path file_;
  MPI_Comm comm_;
  std::ifstream in_;
  std::size_t n_left_ = 0;
};

void import_wells(ArrayReader& reader, int n_wells, Snapshot& snapshot) {
  Snapshot::Table& wells = snapshot.tables[Snapshot::Entity::well];
  for (int i = 0; i < n_wells; ++i) {
    const std::vector<double> well = reader.read(4);
    append_row(wells, i, {"head", "rate", "volume"}, well.data());
    std::string& name = snapshot.well_names.emplace_back();
    for (const double letter : reader.read(well[3]))
      name += static_cast<char>(std::abs(letter) < 256 ? static_cast<int>(letter) : 0);
  }
  if (reader.has_more())
    wells.fields["stored_water"] = {4, reader.read(4.0 * n_wells)};
}

} // namespace

template <int dim>
CheckpointContent import_checkpoint(const SimulationBase<dim>& simulation,
                                    const std::filesystem::path& file) {
  using Entity = Snapshot::Entity;
  const Mesh<dim>& mesh = simulation.mesh();
  const Snapshot own = simulation.snapshot();
  ArrayReader reader(file, mesh.comm);
  std::vector<double> header = reader.read(storage_field);
  if (header[format_field] == 1) {
    // Its records tell consistent storage by their length.
    const bool has_sides = own.tables.at(Entity::rock_cell).fields.count("side_heads") != 0;
    header.resize(n_header_fields);
    header[storage_field] = static_cast<int>(has_sides ? Storage::lumped : Storage::consistent);
  } else {
    const std::vector<double> rest = reader.read(n_header_fields - storage_field);
    header.insert(header.end(), rest.begin(), rest.end());
  }
  if (header[fingerprint_field] != fingerprint_of(mesh))
    refuse_checkpoint<OtherMesh>(file, "belongs to another mesh");
  for (const int field : {n_fronts_field, n_wells_field})
    if (!(header[field] >= 0 && header[field] <= std::numeric_limits<int>::max()))
      refuse_checkpoint(file, "is damaged");

  CheckpointContent content;
  content.extras.numbers = reader.read(header[n_extra_field]);
  std::vector<double> text = reader.read(header[text_length_field]);
  text.push_back(0);
  content.extras.text = reinterpret_cast<const char*>(text.data());

  auto& tables = content.snapshot.tables;
  append_row(tables[Entity::run], 0,
             {"step", "time", "planned_time", "step_limit", "coupling_iterations",
              "flow_iterations", "mechanics_iterations", "hessian_products"},
             &header[step_field]);
  tables[Entity::run].fields["storage_scheme"] = {1, {header[storage_field]}};

  const std::unordered_set<GlobalIndex> rock = element_numbers(mesh.rock);
  tables[Entity::rock_cell] =
      reader.read_records(header[rock_length_field], mesh.rock_layout.n_global,
                          cell_layout(Medium::rock, dim, own.tables.at(Entity::rock_cell)), rock);
  tables[Entity::fracture_cell] =
      reader.read_records(header[fracture_length_field], mesh.fracture_layout.n_global,
                          cell_layout(Medium::fracture, dim, own.tables.at(Entity::fracture_cell)),
                          element_numbers(mesh.fractures));
  for (const Entity cells : {Entity::rock_cell, Entity::fracture_cell})
    convert_cells(tables[cells], own.tables.at(cells));
  RecordLayout front{"side", "settled_drop"};
  front.insert(front.end(), 8, "modes");
  tables[Entity::thin_front] = reader.read_records(
      header[front_length_field], static_cast<int>(header[n_fronts_field]), front, rock);
  import_wells(reader, static_cast<int>(header[n_wells_field]), content.snapshot);
  return content;
}

template CheckpointContent import_checkpoint(const SimulationBase<2>&,
                                             const std::filesystem::path&);
template CheckpointContent import_checkpoint(const SimulationBase<3>&,
                                             const std::filesystem::path&);

} // namespace fissura::detail
