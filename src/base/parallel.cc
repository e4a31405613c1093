#include <fissura/base/parallel.h>

#include <fissura/base/errors.h>

#include <exception>
#include <memory>
#include <numeric>
#include <string>
#include <typeinfo>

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

std::vector<GlobalIndex> detail::first_numbers(Index n_owned, MPI_Comm comm) {
  std::vector<GlobalIndex> firsts(size_of(comm) + 1);
  const GlobalIndex own = n_owned;
  MPI_Allgather(&own, 1, MPI_LONG_LONG, firsts.data() + 1, 1, MPI_LONG_LONG, comm);
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  return firsts;
}

MPI_Comm detail::private_communicator(MPI_Comm comm) {
  if (comm == MPI_COMM_SELF) // it sends no messages, and serves where MPI was never started
    return comm;
  // The attribute of a host's communicator points to the duplicate; that of a duplicate is null.
  static const int key = [] {
    const auto release = [](MPI_Comm, int, void* attribute, void*) {
      const std::unique_ptr<MPI_Comm> duplicate(static_cast<MPI_Comm*>(attribute));
      int has_ended = 0;
      MPI_Finalized(&has_ended);
      return duplicate && has_ended == 0 ? MPI_Comm_free(duplicate.get()) : MPI_SUCCESS;
    };
    int created = 0;
    MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, release, &created, nullptr);
    return created;
  }();
  MPI_Comm* duplicate = nullptr;
  int is_known = 0;
  MPI_Comm_get_attr(comm, key, static_cast<void*>(&duplicate), &is_known);
  if (is_known == 0) {
    duplicate = new MPI_Comm;
    MPI_Comm_dup(comm, duplicate);
    MPI_Comm_set_attr(*duplicate, key, nullptr);
    MPI_Comm_set_attr(comm, key, duplicate);
  }
  return duplicate != nullptr ? *duplicate : comm;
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
  } catch (...) {
    record(other, "An exception of unknown type was thrown.");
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

void detail::call_host(MPI_Comm comm, const std::function<void()>& work) {
  std::exception_ptr thrown;
  std::string signature;
  try {
    work();
  } catch (const std::exception& error) {
    thrown = std::current_exception();
    signature = std::string(typeid(error).name()) + error.what();
  } catch (...) {
    thrown = std::current_exception();
    signature = "?";
  }
  if (!any_rank(thrown != nullptr, comm))
    return;
  std::string of_root = signature;
  broadcast(of_root, comm);
  if (!any_rank(signature != of_root, comm))
    std::rethrow_exception(thrown);
  collectively(comm, [&] {
    if (thrown)
      std::rethrow_exception(thrown);
  });
}

void on_root(MPI_Comm comm, const std::function<void()>& work) {
  collectively(comm, [&] {
    if (rank_in(comm) == 0)
      work();
  });
}

} // namespace fissura
