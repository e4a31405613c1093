#include <fissura/base/parallel.h>

#include <fissura/base/errors.h>

#include <string>

namespace fissura {

int rank_in(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int size_of(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

GlobalIndex detail::sum_over_lower_ranks(GlobalIndex value, MPI_Comm comm) {
  GlobalIndex including_this = 0;
  MPI_Scan(&value, &including_this, 1, MPI_LONG_LONG, MPI_SUM, comm);
  return including_this - value;
}

void collectively(MPI_Comm comm, const std::function<void()>& work) {
  enum Failure : int { none, input, convergence, other };
  int failure = none;
  std::string message;
  const auto record = [&](Failure kind, const char* text) {
    failure = kind;
    message = text;
  };
  try {
    work();
  } catch (const InputError& error) {
    record(input, error.what());
  } catch (const ConvergenceError& error) {
    record(convergence, error.what());
  } catch (const std::bad_alloc&) {
    record(other, "Out of memory.");
  } catch (const std::exception& error) {
    record(other, error.what());
  }

  const int size = size_of(comm);
  const int first = reduce_over_ranks(failure == none ? size : rank_in(comm), MPI_MIN, comm);
  if (first == size)
    return;
  MPI_Bcast(&failure, 1, MPI_INT, first, comm);
  broadcast(message, comm, first);
  if (failure == input)
    throw InputError(message);
  if (failure == convergence)
    throw ConvergenceError(message);
  throw Error(message);
}

void on_root(MPI_Comm comm, const std::function<void()>& work) {
  collectively(comm, [&] {
    if (rank_in(comm) == 0)
      work();
  });
}

} // namespace fissura
