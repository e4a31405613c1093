#include <fissura/base/sparse_blocks.h>

#include "trilinos_versions.h"
#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <algorithm>
#include <numeric>

namespace fissura {
namespace {

/// Collective. Each rank's share, sorted, and with one entry in each place.
std::vector<MatrixEntry> send_to_owners(std::vector<MatrixEntry> entries, const Map& rows) {
  const MPI_Comm comm = communicator_of(rows);
  const auto in_order = [](const MatrixEntry& a, const MatrixEntry& b) {
    return std::tie(a.row, a.column) < std::tie(b.row, b.column);
  };
  std::stable_sort(entries.begin(), entries.end(), in_order);
  const std::vector<GlobalIndex> firsts =
      detail::first_numbers(detail::n_local_elements(rows), comm);
  if (any_rank(!entries.empty() && (entries[0].row < 0 || entries.back().row >= firsts.back()),
               comm))
    throw InputError("An entry lies outside the rows of its matrix or vector.");

  std::vector<int> sent(size_of(comm)), received(sent.size());
  for (const MatrixEntry& entry : entries)
    ++sent[detail::owner_of(entry.row, firsts)];
  MPI_Alltoall(sent.data(), 1, MPI_INT, received.data(), 1, MPI_INT, comm);
  std::vector<int> from(sent.size()), to(sent.size());
  std::exclusive_scan(sent.begin(), sent.end(), from.begin(), 0);
  std::exclusive_scan(received.begin(), received.end(), to.begin(), 0);
  std::vector<MatrixEntry> own(to.back() + received.back());
  const detail::RecordType<MatrixEntry> record;
  MPI_Alltoallv(entries.data(), sent.data(), from.data(), record.type, own.data(), received.data(),
                to.data(), record.type, comm);

  std::stable_sort(own.begin(), own.end(), in_order);
  entries.clear();
  for (const MatrixEntry& entry : own)
    if (entries.empty() || in_order(entries.back(), entry))
      entries.push_back(entry);
    else
      entries.back().value += entry.value;
  return entries;
}

} // namespace

RCP<Matrix> assemble_matrix(const RCP<const Map>& rows, const RCP<const Map>& columns,
                            std::vector<MatrixEntry> entries) {
  entries = send_to_owners(std::move(entries), *rows);
  std::vector<std::size_t> lengths(detail::n_local_elements(*rows));
  std::vector<TpetraIndex> numbers;
  std::vector<double> values;
  for (const MatrixEntry& entry : entries) {
    ++lengths[rows->getLocalElement(entry.row)];
    numbers.push_back(entry.column);
    values.push_back(entry.value);
  }
  auto matrix = Teuchos::rcp(new Matrix(rows, Teuchos::ArrayView<const std::size_t>(lengths)));
  std::size_t at = 0;
  for (Index row = 0; row < count(lengths); at += lengths[row++])
    matrix->insertGlobalValues(rows->getGlobalElement(row), static_cast<Index>(lengths[row]),
                               values.data() + at, numbers.data() + at);
  matrix->fillComplete(columns, rows);
  return matrix;
}

Vector assemble_vector(const RCP<const Map>& rows, std::vector<MatrixEntry> given) {
  Vector vector(rows);
  double* values = entries(vector);
  for (const MatrixEntry& entry : send_to_owners(std::move(given), *rows))
    values[rows->getLocalElement(entry.row)] += entry.value;
  return vector;
}

RCP<Matrix> diagonal_matrix(const Vector& diagonal) {
  const RCP<const Map> map = diagonal.getMap();
  const double* values = entries(diagonal);
  std::vector<MatrixEntry> listed(local_size(diagonal));
  for (Index i = 0; i < count(listed); ++i)
    listed[i] = {map->getGlobalElement(i), map->getGlobalElement(i), values[i]};
  return assemble_matrix(map, map, std::move(listed));
}

BlockSystem::BlockSystem(std::vector<RCP<const Map>> parts) : parts_(std::move(parts)) {
  if (parts_.empty())
    throw InputError("A block system needs at least one part.");
  const MPI_Comm comm = communicator_of(*parts_[0]);
  Index n_owned = 0;
  for (const auto& map : parts_) {
    firsts_.push_back(detail::first_numbers(detail::n_local_elements(*map), comm));
    n_owned += detail::n_local_elements(*map);
  }
  map_ = contiguous_map(n_owned, comm);
}

/// A rank has its unknowns of all parts in one run.
GlobalIndex BlockSystem::number_of(int part, GlobalIndex in_part) const {
  const int rank = detail::owner_of(in_part, firsts_[part]);
  GlobalIndex number = in_part;
  for (int other = 0; other < count(parts_); ++other)
    if (other != part)
      number += firsts_[other][other < part ? rank + 1 : rank];
  return number;
}

RCP<Matrix> BlockSystem::matrix(const std::vector<Block>& blocks) const {
  std::vector<MatrixEntry> listed;
  for (const auto& [row, column, factor, block, is_transposed] : blocks) {
    const auto fits = [&](int part, const Map& map) {
      return part >= 0 && part < count(parts_) &&
             static_cast<GlobalIndex>(map.getGlobalNumElements()) == firsts_[part].back();
    };
    if (!fits(is_transposed ? column : row, *block->getRangeMap()) ||
        !fits(is_transposed ? row : column, *block->getDomainMap()))
      throw InputError(concat("Block (", row, ", ", column, ") does not fit its place."));
    const auto local = block->getLocalMatrixHost();
    for (Index i = 0; i < local.numRows(); ++i)
      for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k) {
        GlobalIndex r = block->getRowMap()->getGlobalElement(i);
        GlobalIndex c = block->getColMap()->getGlobalElement(local.graph.entries(k));
        if (is_transposed)
          std::swap(r, c);
        listed.push_back({number_of(row, r), number_of(column, c), factor * local.values(k)});
      }
  }
  return assemble_matrix(map_, map_, std::move(listed));
}

Vector BlockSystem::join(const std::vector<Vector>& parts) const {
  bool fits = parts.size() == parts_.size();
  for (Index i = 0; fits && i < count(parts); ++i)
    fits = local_size(parts[i]) == detail::n_local_elements(*parts_[i]);
  if (any_rank(!fits, communicator_of(*map_)))
    throw InputError("The vectors do not fit the parts of the block system.");
  Vector whole(map_);
  double* next = entries(whole);
  for (const Vector& vector : parts)
    next = std::copy_n(entries(vector), local_size(vector), next);
  return whole;
}

Vector BlockSystem::part(const Vector& whole, int number) const {
  Vector vector(parts_.at(number));
  const double* first = entries(whole);
  for (int other = 0; other < number; ++other)
    first += detail::n_local_elements(*parts_[other]);
  std::copy_n(first, local_size(vector), entries(vector));
  return vector;
}

} // namespace fissura
