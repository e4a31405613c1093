// Format 2, after the signature, is all little-endian doubles: the header's fields, the extra
// numbers, a text padded with zeros, the records of the rock, of the fractures and of the fronts,
// each well's state, name length and name, then what each well stores if any does, and the CRC-32
// of all these. Format 1 lacks the text,
// the fronts, the wells, and the header's fields from the storage on.

#include <fissura/io/results/checkpoint.h>

#include "../shared_file.h"

#include <fissura/base/errors.h>

#include <zlib.h>

#include <cstring>
#include <fstream>
#include <unordered_set>

namespace fissura {
namespace {

constexpr std::string_view checkpoint_signature = "Fissura checkpoint\n";
constexpr double checkpoint_format = 2;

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

uLong checksum_of(const std::vector<double>& values, uLong before = 0) {
  return values.empty() ? before
                        : crc32_z(before, reinterpret_cast<const Bytef*>(values.data()),
                                  values.size() * sizeof(double));
}

/// Collective. A sum over cells, so that neither the partition nor the corners' order matters.
template <int dim>
double fingerprint_of(const Mesh<dim>& mesh) {
  GlobalIndex sum = 0;
  const auto add = [&](const auto& cells, Index n_owned) {
    std::vector<double> key(dim + 1);
    for (Index c = 0; c < n_owned; ++c)
      for (const Index node : cells[c].nodes) {
        std::copy_n(components_of(mesh.nodes[node].position), dim, key.begin());
        key[dim] = static_cast<double>(cells[c].tag.number);
        sum += static_cast<GlobalIndex>(checksum_of(key));
      }
  };
  add(mesh.rock, mesh.rock_layout.n_owned);
  add(mesh.fractures, mesh.fracture_layout.n_owned);
  return static_cast<double>(sum_over_ranks(sum, mesh.comm) % (GlobalIndex{1} << 52));
}

/// Rank 0 reads, and all ranks get, the numbers of a checkpoint.
class CheckpointReader {
public:
  CheckpointReader(std::filesystem::path file, MPI_Comm comm)
      : file_(std::move(file)), comm_(comm) {
    on_root(comm, [&] {
      in_.open(file_, std::ios::binary);
      std::string signature(checkpoint_signature.size(), '\0');
      if (!in_.read(signature.data(), count(signature)) || signature != checkpoint_signature)
        fail("is not a Fissura checkpoint, or cannot be read");
      const std::uintmax_t size = std::filesystem::file_size(file_) - signature.size();
      n_left_ = size / sizeof(double);
      const auto start = in_.tellg();
      const double format = read_here(1)[0];
      if (format != 1 && format != checkpoint_format)
        fail("has a format that this release does not know");
      uLong checksum = checksum_of({format});
      while (n_left_ > 1)
        checksum = checksum_of(read_here(std::min<std::size_t>(n_left_ - 1, 1 << 20)), checksum);
      if (size % sizeof(double) != 0 || read_here(1)[0] != static_cast<double>(checksum))
        fail("is damaged: its checksum does not match");
      in_.seekg(start);
      n_left_ = size / sizeof(double);
    });
  }

  template <class Refusal = InputError>
  [[noreturn]] void fail(const std::string& reason) const {
    throw Refusal(
        concat("'", file_.string(), "' ", reason, ". Run without --resume to start again."));
  }

  std::vector<double> read(double n) {
    std::vector<double> values;
    on_root(comm_, [&] { values = read_here(n); });
    broadcast(values, comm_);
    return values;
  }

  /// Than the checksum.
  bool has_more() const { return any_rank(n_left_ > 1, comm_); }

  /// Keeps the records of this rank's cells, out of chunks that all ranks see.
  template <class Cell>
  Snapshot::Records read_records(double length, GlobalIndex n_global,
                                 const std::vector<Cell>& cells) {
    constexpr GlobalIndex chunk_size = 1 << 15;
    if (n_global > 0 && !(length >= 1 && length < 1000 && length == std::round(length)))
      fail("is damaged");
    std::unordered_set<double> wanted;
    for (const Cell& cell : cells)
      wanted.insert(static_cast<double>(cell.tag.number));
    Snapshot::Records records{n_global > 0 ? static_cast<Index>(length) : 0, {}};
    for (GlobalIndex left = n_global; left > 0; left -= chunk_size) {
      const std::vector<double> chunk = read(length * std::min(left, chunk_size));
      for (auto at = chunk.begin(); chunk.end() - at >= records.length; at += records.length)
        if (wanted.count(*at) != 0)
          records.values.insert(records.values.end(), at, at + records.length);
    }
    return records;
  }

private:
  std::vector<double> read_here(double n) {
    if (!(n >= 0 && n <= static_cast<double>(n_left_)))
      fail("is damaged: it ends too early");
    if (n != std::round(n))
      fail("is damaged: a count is no whole number");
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

} // namespace

template <int dim>
void detail::write_checkpoint_with(const SimulationBase<dim>& simulation,
                                   const std::filesystem::path& file,
                                   const CheckpointExtras& extras) {
  std::vector<double> text(extras.text.size() / sizeof(double) + 1);
  std::memcpy(text.data(), extras.text.data(), extras.text.size());
  const MPI_Comm comm = simulation.mesh().comm;
  const Snapshot snapshot = simulation.snapshot();
  const auto& [step, time, planned_time, step_limit, work] = snapshot.progress;
  const auto real = [](auto number) { return static_cast<double>(number); };
  const std::vector<double> header{checkpoint_format,
                                   fingerprint_of(simulation.mesh()),
                                   real(step),
                                   time,
                                   planned_time,
                                   step_limit,
                                   real(work.coupling_iterations),
                                   real(work.flow_iterations),
                                   real(work.mechanics_iterations),
                                   real(work.hessian_products),
                                   real(snapshot.rock.length),
                                   real(snapshot.fractures.length),
                                   real(extras.numbers.size()),
                                   real(static_cast<int>(snapshot.storage)),
                                   real(snapshot.fronts.length),
                                   sum_over_ranks(real(snapshot.fronts.values.size()), comm) /
                                       snapshot.fronts.length,
                                   snapshot.head_range,
                                   real(text.size()),
                                   real(snapshot.wells.size())};

  detail::SharedFile out(file, comm);
  uLong checksum = 0; // on rank 0
  const auto write_in_turn = [&](const std::vector<double>& values) {
    const std::string_view bytes(reinterpret_cast<const char*>(values.data()),
                                 values.size() * sizeof(double));
    const std::array<uLong, 2> own{checksum_of(values), bytes.size()};
    for (const auto& [part, length] : gather_records(std::vector(1, own), comm))
      checksum = crc32_combine(checksum, part, static_cast<z_off_t>(length));
    out.write_in_turn(bytes);
  };
  const auto write_once = [&](const std::vector<double>& values) {
    write_in_turn(rank_in(comm) == 0 ? values : std::vector<double>());
  };
  out.write_once(checkpoint_signature);
  write_once(header);
  write_once(extras.numbers);
  write_once(text);
  for (const auto* records : {&snapshot.rock, &snapshot.fractures, &snapshot.fronts})
    write_in_turn(records->values);
  for (Index i = 0; i < count(snapshot.wells); ++i) {
    const WellState& well = snapshot.wells[i];
    const std::string& name = snapshot.well_names[i];
    write_once({well.head, well.rate, well.volume, real(name.size())});
    write_once(std::vector<double>(name.begin(), name.end()));
  }
  std::vector<double> stored;
  for (const WellState& well : snapshot.wells)
    for (const StoredWater& water : well.stored)
      stored.insert(stored.end(), {water.volume, water.value});
  if (std::any_of(stored.begin(), stored.end(), [](double number) { return number != 0; }))
    write_once(stored);
  write_once({real(checksum)});
  out.close(true);
}

template <int dim>
detail::CheckpointExtras detail::read_checkpoint_with_extras(SimulationBase<dim>& simulation,
                                                             const std::filesystem::path& file) {
  const Mesh<dim>& mesh = simulation.mesh();
  CheckpointReader reader(file, mesh.comm);
  std::vector<double> header = reader.read(storage_field);
  // Records tell consistent storage by their length.
  const std::vector<double> rest =
      header[format_field] == 1
          ? std::vector<double>{static_cast<int>(Storage::lumped), 0, 0, 0, 0, 0}
          : reader.read(n_header_fields - storage_field);
  header.insert(header.end(), rest.begin(), rest.end());
  if (header[fingerprint_field] != fingerprint_of(mesh))
    reader.fail<detail::OtherMesh>("belongs to another mesh");
  CheckpointExtras extras{reader.read(header[n_extra_field]), ""};
  std::vector<double> text = reader.read(header[text_length_field]);
  text.push_back(0);
  extras.text = reinterpret_cast<const char*>(text.data());

  for (const int field : {step_field, coupling_work_field, flow_work_field, mechanics_work_field,
                          hessian_work_field, storage_field, n_fronts_field, n_wells_field})
    if (!(header[field] >= 0 && header[field] <= std::numeric_limits<int>::max()))
      reader.fail("is damaged");
  const auto whole = [&](int field) { return static_cast<int>(header[field]); };
  if (!std::isfinite(header[time_field] + header[planned_time_field] + header[head_range_field]) ||
      !(header[step_limit_field] > 0) || whole(storage_field) > 2)
    reader.fail("is damaged");
  Snapshot snapshot;
  snapshot.progress = {whole(step_field),
                       header[time_field],
                       header[planned_time_field],
                       header[step_limit_field],
                       {whole(coupling_work_field), whole(flow_work_field),
                        whole(mechanics_work_field), whole(hessian_work_field)}};
  snapshot.rock =
      reader.read_records(header[rock_length_field], mesh.rock_layout.n_global, mesh.rock);
  snapshot.fractures = reader.read_records(header[fracture_length_field],
                                           mesh.fracture_layout.n_global, mesh.fractures);
  snapshot.storage = static_cast<Storage>(whole(storage_field));
  snapshot.fronts =
      reader.read_records(header[front_length_field], whole(n_fronts_field), mesh.rock);
  snapshot.head_range = header[head_range_field];
  for (int i = 0; i < whole(n_wells_field); ++i) {
    const std::vector<double> well = reader.read(4);
    snapshot.wells.push_back({well[0], well[1], well[2]});
    std::string& name = snapshot.well_names.emplace_back();
    for (const double letter : reader.read(well[3]))
      name += static_cast<char>(std::abs(letter) < 256 ? static_cast<int>(letter) : 0);
  }
  if (reader.has_more())
    for (WellState& well : snapshot.wells)
      for (StoredWater& water : well.stored) {
        const std::vector<double> numbers = reader.read(2);
        water = {numbers[0], numbers[1]};
      }
  simulation.restore(snapshot);
  return extras;
}

namespace detail {
template void write_checkpoint_with(const SimulationBase<2>&, const std::filesystem::path&,
                                    const CheckpointExtras&);
template void write_checkpoint_with(const SimulationBase<3>&, const std::filesystem::path&,
                                    const CheckpointExtras&);
template CheckpointExtras read_checkpoint_with_extras(SimulationBase<2>&,
                                                      const std::filesystem::path&);
template CheckpointExtras read_checkpoint_with_extras(SimulationBase<3>&,
                                                      const std::filesystem::path&);
} // namespace detail

} // namespace fissura
