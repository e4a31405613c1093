#pragma once

#include <mpi.h>

#include <algorithm>
#include <cstdint>
#include <functional>
#include <type_traits>
#include <vector>

namespace fissura {

using Index = int;             ///< Of an entity on this rank.
using GlobalIndex = long long; ///< Of an entity among all ranks.
inline constexpr Index no_index = -1;

template <class Container>
Index count(const Container& container) {
  return static_cast<Index>(container.size());
}

int rank_in(MPI_Comm comm);
int size_of(MPI_Comm comm);

/// Collective. Runs `work`, which must not communicate. If it throws on any rank, every rank
/// throws the error of the lowest failing one, so that none is left waiting.
void collectively(MPI_Comm comm, const std::function<void()>& work);

/// Collective. Like collectively(), but only rank 0 works.
void on_root(MPI_Comm comm, const std::function<void()>& work);

namespace detail {

template <class T>
MPI_Datatype mpi_type() {
  if constexpr (std::is_same_v<T, double>)
    return MPI_DOUBLE;
  else if constexpr (std::is_same_v<T, int>)
    return MPI_INT;
  else {
    static_assert(std::is_same_v<T, long long>);
    return MPI_LONG_LONG;
  }
}

/// An MPI type of one trivially copyable record, so that counts are records and not bytes.
template <class T>
struct RecordType {
  static_assert(std::is_trivially_copyable_v<T>);
  RecordType() {
    MPI_Type_contiguous(sizeof(T), MPI_BYTE, &type);
    MPI_Type_commit(&type);
  }
  RecordType(const RecordType&) = delete;
  RecordType& operator=(const RecordType&) = delete;
  ~RecordType() { MPI_Type_free(&type); }
  MPI_Datatype type{};
};

inline constexpr int message_tag = 7411;

} // namespace detail

/// Collective. Reduces each entry of a contiguous container over the ranks, in place.
template <class Container>
void reduce_each(Container& values, MPI_Op operation, MPI_Comm comm) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), count(values),
                detail::mpi_type<typename Container::value_type>(), operation, comm);
}

template <class T>
T reduce_over_ranks(T value, MPI_Op operation, MPI_Comm comm) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, detail::mpi_type<T>(), operation, comm);
  return value;
}

template <class T>
T sum_over_ranks(T value, MPI_Comm comm) {
  return reduce_over_ranks(value, MPI_SUM, comm);
}

template <class T>
T max_over_ranks(T value, MPI_Comm comm) {
  return reduce_over_ranks(value, MPI_MAX, comm);
}

inline bool any_rank(bool value, MPI_Comm comm) {
  return max_over_ranks(value ? 1 : 0, comm) != 0;
}

/// Collective. Copies a vector of records, or a string, from `root` to all.
template <class Container>
void broadcast(Container& values, MPI_Comm comm, int root = 0) {
  int size = count(values);
  MPI_Bcast(&size, 1, MPI_INT, root, comm);
  values.resize(size);
  const detail::RecordType<typename Container::value_type> record;
  MPI_Bcast(values.data(), size, record.type, root, comm);
}

/// Collective. The records of all ranks in rank order on rank 0; nothing elsewhere.
template <class T>
std::vector<T> gather_records(const std::vector<T>& values, MPI_Comm comm) {
  const int size = count(values);
  std::vector<int> sizes(size_of(comm)), starts(sizes.size() + 1);
  MPI_Gather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, comm);
  for (Index rank = 0; rank < count(sizes); ++rank)
    starts[rank + 1] = starts[rank] + sizes[rank];
  std::vector<T> all(starts.back());
  const detail::RecordType<T> record;
  MPI_Gatherv(values.data(), size, record.type, all.data(), sizes.data(), starts.data(),
              record.type, 0, comm);
  return all;
}

namespace detail {

/// Collective the first time. A duplicate of `comm`, so that Fissura's messages never meet the
/// host's. It is kept with `comm`, and freed with it. A duplicate stands for itself.
MPI_Comm private_communicator(MPI_Comm comm);

/// Collective. Like collectively(), for the host's code: if all ranks throw the same exception,
/// it passes on as it is.
void call_host(MPI_Comm comm, const std::function<void()>& work);

/// Collective. For runs of `n_owned` numbers: the first of each rank, and the total last.
std::vector<GlobalIndex> first_numbers(Index n_owned, MPI_Comm comm);

inline int owner_of(GlobalIndex number, const std::vector<GlobalIndex>& firsts) {
  return static_cast<int>(std::upper_bound(firsts.begin(), firsts.end(), number) - firsts.begin()) -
         1;
}

/// Collective. The sum of `value` over the lower ranks.
GlobalIndex sum_over_lower_ranks(GlobalIndex value, MPI_Comm comm);

template <class T>
void send_records(const std::vector<T>& values, int rank, MPI_Comm comm) {
  const RecordType<T> record;
  MPI_Send(values.data(), count(values), record.type, rank, message_tag, comm);
}

template <class T>
void receive_records(std::vector<T>& values, int rank, MPI_Comm comm) {
  const RecordType<T> record;
  MPI_Status status;
  MPI_Probe(rank, message_tag, comm, &status);
  int size = 0;
  MPI_Get_count(&status, record.type, &size);
  values.resize(size);
  MPI_Recv(values.data(), size, record.type, rank, message_tag, comm, MPI_STATUS_IGNORE);
}

/// Collective. Rank 0 passes each rank's records to `take` in turn, and never holds them all.
template <class T, class Consumer>
void collect_in_turn(const std::vector<T>& values, MPI_Comm comm, Consumer take) {
  if (rank_in(comm) != 0)
    return send_records(values, 0, comm);
  take(values);
  std::vector<T> share;
  for (int rank = 1; rank < size_of(comm); ++rank) {
    receive_records(share, rank, comm);
    take(share);
  }
}

} // namespace detail
} // namespace fissura
