#pragma once

// How the library lives within a Python process.

#include <pybind11/pybind11.h>

#include <fissura/base/environment.h>
#include <fissura/io/results/progress.h>
#include <fissura/io/run.h>

#include <unistd.h>

#include <mutex>
#include <set>
#include <sstream>

namespace fissura::python {

namespace py = pybind11;

inline std::set<std::string> environment_variables() {
  std::set<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry)
    names.emplace(*entry, std::strcspn(*entry, "="));
  return names;
}

/// MPI starts with the first call and not with the import, so that mpi4py may come first, and the
/// workers of a pool start their own.
inline void start_environment() {
  static const Environment* environment = nullptr;
  static pid_t owner = 0;
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (has_ended != 0)
    throw Error("MPI has been finalized, so Fissura cannot run in this process any more.");
  if (environment != nullptr)
    return;
  const std::set<std::string> before = environment_variables();
  environment = new Environment;
  owner = getpid();
  // With the variables that MPI sets, a child process would take itself for a part of this job.
  for (const std::string& name : environment_variables())
    if (before.count(name) == 0)
      unsetenv(name.c_str());
  Py_AtExit([] {
    if (getpid() == owner)
      delete environment;
  });
}

/// While it lives, other Python threads run, but none of them within the library.
class Turn {
public:
  Turn() : lock_(mutex()) {}

  /// A fork waits for its turn, so that the child inherits no call that is half done.
  static void wait_for_at_forks() {
    py::module_::import("os").attr("register_at_fork")(
        py::arg("before") = py::cpp_function([] {
          const py::gil_scoped_release release;
          mutex().lock();
        }),
        py::arg("after_in_parent") = py::cpp_function([] { mutex().unlock(); }),
        // The child's thread has another id, and so cannot unlock it.
        py::arg("after_in_child") = py::cpp_function([] { new (&mutex()) std::recursive_mutex; }));
  }

private:
  static std::recursive_mutex& mutex() {
    static std::recursive_mutex only;
    return only;
  }

  py::gil_scoped_release release_;
  std::lock_guard<std::recursive_mutex> lock_;
};

/// The ranks of some calls, where their progress goes, and their ear for signals.
class Caller : private std::stringbuf {
public:
  /// `comm` is the Fortran handle of a communicator, and `write` takes text.
  Caller(std::optional<int> comm, py::object write, bool is_terminal) : write_(std::move(write)) {
    start_environment();
    options.comm = comm ? MPI_Comm_f2c(*comm) : MPI_COMM_WORLD;
    if (options.comm == MPI_COMM_NULL)
      throw InputError("The communicator is null: it has been freed, or this rank is not in it.");
    options.observer = &printer_.emplace(stream_, is_terminal, options.comm);
    options.should_stop = [this] { return has_signal(); };
    options.folder.clear();
  }

  /// Runs `work` in a Turn. What a signal's handler has raised meanwhile takes precedence.
  void call(const std::function<void()>& work) {
    start_environment();
    try {
      const Turn turn;
      work();
    } catch (const Error&) {
      if (!raised_)
        throw;
    }
    if (raised_)
      std::rethrow_exception(std::exchange(raised_, nullptr));
  }

  template <class Work>
  auto result_of(const Work& work) {
    decltype(work()) result{};
    call([&] { result = work(); });
    return result;
  }

  RunOptions options;

private:
  bool has_signal() {
    constexpr double seconds_between_checks = 0.05; // each may wait for another thread
    if (!raised_ && since_check_.seconds() > seconds_between_checks) {
      const py::gil_scoped_acquire acquire;
      if (PyErr_CheckSignals() != 0)
        raised_ = std::make_exception_ptr(py::error_already_set());
      since_check_ = {};
    }
    return raised_ != nullptr;
  }

  int sync() override {
    const py::gil_scoped_acquire acquire;
    try {
      write_(str());
    } catch (const py::error_already_set&) {
      raised_ = std::current_exception();
    }
    str("");
    return 0;
  }

  py::object write_;
  std::exception_ptr raised_;
  Stopwatch since_check_;
  std::ostream stream_{this};
  std::optional<ProgressPrinter> printer_;
};

} // namespace fissura::python
