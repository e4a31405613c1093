// Format 3 is HDF5, with the signature in its user block. Each table of the snapshot is a group,
// with a dataset for its keys and one for each field. doc/results.md lists the rest.

#include <fissura/io/results/checkpoint.h>

#include "../hdf5_file.h"
#include "checkpoint_importer.h"
#include "result_files.h"

#include <cstring>

namespace fissura::detail {
namespace {

constexpr double checkpoint_format = 3;

/// The name of an added equation may hold a slash, which in HDF5 would start a group.
std::string dataset_name_of(const std::string& field) {
  std::string name;
  for (const char letter : field)
    name += letter == '/' ? "%2F" : letter == '%' ? "%25" : std::string(1, letter);
  return name;
}

std::string field_name_of(std::string dataset) {
  for (auto at = dataset.find('%'); at != std::string::npos; at = dataset.find('%', at + 1))
    dataset.replace(at, 3, dataset.compare(at, 3, "%2F") == 0 ? "/" : "%");
  return dataset;
}

/// Collective.
int format_of_checkpoint(const std::filesystem::path& file, MPI_Comm comm) {
  double format = 0;
  on_root(comm, [&] {
    const std::size_t n = checkpoint_signature.size();
    const std::string start = start_of_file(file, n + sizeof(format));
    if (start.compare(0, n, checkpoint_signature) != 0)
      refuse_checkpoint(file, "is not a Fissura checkpoint, or cannot be read");
    if (start.size() < n + sizeof(format))
      refuse_checkpoint(file, "is damaged: it ends too early");
    std::memcpy(&format, &start[n], sizeof(format));
    if (format != 1 && format != 2 && format != checkpoint_format)
      refuse_checkpoint(file, "has a format that this release does not know");
  });
  return max_over_ranks(static_cast<int>(format), comm);
}

/// Keeps the rows with the `wanted` keys, or without those all.
Snapshot::Table read_saved_table(const Hdf5Reader& reader, const std::string& group,
                                 const std::unordered_set<GlobalIndex>* wanted) {
  Snapshot::Table table;
  std::vector<bool> is_kept;
  reader.for_each_row<GlobalIndex>(group + "/key", [&](GlobalIndex, const GlobalIndex* key) {
    is_kept.push_back(wanted == nullptr || wanted->count(*key) != 0);
    if (is_kept.back())
      table.keys.push_back(*key);
  });
  for (const std::string& name : reader.names_in(group)) {
    if (name == "key")
      continue;
    const std::string dataset = concat(group, "/", name);
    const Hdf5Reader::Shape shape = reader.shape(dataset);
    if (shape.n_rows != static_cast<GlobalIndex>(is_kept.size()))
      throw Hdf5Reader::Damage(concat("is damaged: '", dataset, "' has not one row for each key"));
    Snapshot::Values& values = table.fields[field_name_of(name)] = {shape.width, {}};
    values.numbers.reserve(table.keys.size() * shape.width);
    reader.for_each_row<double>(dataset, [&](GlobalIndex i, const double* row) {
      if (is_kept[i])
        values.numbers.insert(values.numbers.end(), row, row + shape.width);
    });
  }
  return table;
}

template <int dim>
CheckpointContent read_named_fields(const Mesh<dim>& mesh, const std::filesystem::path& file) try {
  using Entity = Snapshot::Entity;
  const Hdf5Reader reader(file, mesh.comm);
  if (reader.column<double>("mesh_fingerprint") != std::vector{fingerprint_of(mesh)})
    refuse_checkpoint<OtherMesh>(file, "belongs to another mesh");
  const std::vector<char> text = reader.column<char>("extra_text");
  CheckpointContent content{{},
                            {reader.column<double>("extra"),
                             {text.begin(), text.end()},
                             reader.column<char>("extra_pass")}};
  std::string well;
  for (const char letter : reader.column<char>("well_names"))
    if (letter == '\0')
      content.snapshot.well_names.push_back(std::exchange(well, {}));
    else
      well += letter;
  const auto rock = element_numbers(mesh.rock), fractures = element_numbers(mesh.fractures);
  for (const auto& [entity, group] : table_names())
    content.snapshot.tables[entity] =
        read_saved_table(reader, group,
                         entity == Entity::run || entity == Entity::well ? nullptr
                         : entity == Entity::fracture_cell               ? &fractures
                                                                         : &rock);
  return content;
} catch (const Hdf5Reader::Damage& damage) {
  refuse_checkpoint(file, damage.what());
}

} // namespace

template <int dim>
void write_checkpoint_with(const SimulationBase<dim>& simulation, const std::filesystem::path& file,
                           const CheckpointExtras& extras) {
  const MPI_Comm comm = simulation.mesh().comm;
  const Snapshot snapshot = simulation.snapshot();
  const std::vector<double> fingerprint{fingerprint_of(simulation.mesh())};
  std::string well_names;
  for (const std::string& name : snapshot.well_names)
    well_names.append(name).push_back('\0');

  std::vector<Hdf5Rows> datasets;
  const auto add_from_root = [&](const char* name, const auto& values) {
    datasets.emplace_back(name, values.data(), rank_in(comm) == 0 ? count(values) : 0);
  };
  add_from_root("mesh_fingerprint", fingerprint);
  add_from_root("extra", extras.numbers);
  add_from_root("extra_text", extras.text);
  add_from_root("extra_pass", extras.pass);
  add_from_root("well_names", well_names);
  for (const auto& [entity, table] : snapshot.tables) {
    const std::string group = table_names().at(entity) + "/";
    datasets.emplace_back(group + "key", table.keys.data(), table.n_owned);
    for (const auto& [name, values] : table.fields)
      datasets.emplace_back(group + dataset_name_of(name), values.numbers.data(), table.n_owned,
                            values.width);
  }
  std::string heading(checkpoint_signature);
  heading.append(reinterpret_cast<const char*>(&checkpoint_format), sizeof(checkpoint_format));
  write_hdf5(file, heading, datasets, comm);
}

template <int dim>
CheckpointExtras read_checkpoint_with_extras(SimulationBase<dim>& simulation,
                                             const std::filesystem::path& file) {
  CheckpointContent content = format_of_checkpoint(file, simulation.mesh().comm) < checkpoint_format
                                  ? import_checkpoint(simulation, file)
                                  : read_named_fields(simulation.mesh(), file);
  simulation.restore(content.snapshot);
  return std::move(content.extras);
}

template void write_checkpoint_with(const SimulationBase<2>&, const std::filesystem::path&,
                                    const CheckpointExtras&);
template void write_checkpoint_with(const SimulationBase<3>&, const std::filesystem::path&,
                                    const CheckpointExtras&);
template CheckpointExtras read_checkpoint_with_extras(SimulationBase<2>&,
                                                      const std::filesystem::path&);
template CheckpointExtras read_checkpoint_with_extras(SimulationBase<3>&,
                                                      const std::filesystem::path&);

} // namespace fissura::detail
