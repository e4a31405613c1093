#include "mesher_process.h"

#include <fissura/base/errors.h>
#include <fissura/base/phase_times.h>
#include <fissura/base/text.h>

#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

namespace fissura::detail {
namespace {

/// It lies in a folder beside this library, wherever that has been moved.
std::string mesher_path() {
#ifndef FISSURA_WITH_GMSH
  throw InputError("This Fissura was built without Gmsh. Give a mesh file or a regular grid, or "
                   "build with FISSURA_WITH_GMSH=ON.");
#endif
  static const char within_library = 0;
  Dl_info library{};
  dladdr(&within_library, &library);
  return std::filesystem::weakly_canonical(library.dli_fname).parent_path() / "fissura/mesher";
}

class MesherProcess {
public:
  MesherProcess() {
    std::string path = mesher_path();
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      throw Error(concat("Cannot open a channel to the mesher: ", std::strerror(errno), "."));
    channel.emplace(ends[0]);
    const MesherChannel far_end(ends[1]);

    posix_spawn_file_actions_t streams;
    posix_spawn_file_actions_init(&streams);
    posix_spawn_file_actions_adddup2(&streams, ends[1], STDIN_FILENO);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
      posix_spawn_file_actions_addopen(&streams, stream, "/dev/null", O_WRONLY, 0);
    std::array<char*, 2> arguments{path.data(), nullptr};
    const int error = posix_spawn(&id_, path.c_str(), &streams, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&streams);
    if (error != 0)
      throw Error(concat("Cannot start the mesher '", path, "': ", std::strerror(error),
                         ". It is installed with the library, and must stay beside it."));
  }
  MesherProcess(const MesherProcess&) = delete;
  MesherProcess& operator=(const MesherProcess&) = delete;
  ~MesherProcess() { end(); }

  /// Returns its status, as of waitpid().
  int end() {
    int status = 0;
    if (id_ > 0) {
      kill(id_, SIGKILL);
      while (waitpid(id_, &status, 0) < 0 && errno == EINTR) {
      }
    }
    id_ = 0;
    return status;
  }

  std::optional<MesherChannel> channel;

private:
  pid_t id_ = 0;
};

} // namespace

GmshOutcome run_mesher(const MesherRequest& request) {
  using Kind = MesherChannel::Kind;
  const double limit = request.options.time_limit;
  const Stopwatch watch;
  MesherProcess mesher;
  mesher.channel->send(Kind::request, to_bytes(request));
  auto message = mesher.channel->receive(limit);
  while (message && message->kind == Kind::size_question) {
    Point x;
    std::memcpy(components_of(x), message->bytes.data(), sizeof(x));
    const double size = request.options.cell_size.scalar({x});
    mesher.channel->send(Kind::size_answer, {reinterpret_cast<const char*>(&size), sizeof(size)});
    message = mesher.channel->receive(limit - watch.seconds());
  }

  if (!message) {
    const bool is_late = watch.seconds() >= limit;
    const int status = mesher.end();
    return {GmshOutcome::Status::failed,
            is_late ? concat("it did not finish within the time limit of ", limit, " s")
            : WIFSIGNALED(status) ? concat("it crashed (", strsignal(WTERMSIG(status)), ")")
                                  : "it stopped without a result",
            {},
            {}};
  }
  GmshOutcome outcome = outcome_from(message->bytes);
  if (outcome.status == GmshOutcome::Status::bad_input)
    throw InputError(outcome.message);
  outcome.message = outcome.message.substr(0, outcome.message.find('\n'));
  return outcome;
}

} // namespace fissura::detail
