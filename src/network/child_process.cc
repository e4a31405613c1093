#include "child_process.h"

#include <fissura/base/errors.h>
#include <fissura/base/phase_times.h>
#include <fissura/base/text.h>

#include <fcntl.h>
#include <poll.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

namespace fissura::detail {
namespace {

[[noreturn]] void be_child(const std::function<std::string()>& work, int pipe) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGSEGV, SIGABRT, SIGFPE, SIGBUS, SIGTERM, SIGINT})
    std::signal(signal, SIG_DFL); // the parent's handlers may call MPI
  std::atexit([] { _exit(1); });  // and so may its exit functions
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    dup2(nowhere, stream);
  try {
    const std::string bytes = work();
    FILE* out = fdopen(pipe, "wb");
    const std::uint64_t size = bytes.size();
    std::fwrite(&size, sizeof(size), 1, out);
    std::fwrite(bytes.data(), 1, size, out);
    _exit(std::fclose(out));
  } catch (...) {
    _exit(1);
  }
}

} // namespace

std::optional<std::string> run_in_child(const std::function<std::string()>& work, double seconds,
                                        std::string& failure) {
  std::array<int, 2> ends{};
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0)
    throw Error(concat("Cannot start a process for meshing: ", std::strerror(errno), "."));
  if (child == 0)
    be_child(work, ends[1]);
  close(ends[1]);

  const Stopwatch watch;
  std::string bytes;
  std::array<char, 1 << 16> buffer{};
  bool is_open = true;
  while (is_open && watch.seconds() < seconds) {
    pollfd waiting{ends[0], POLLIN, 0};
    if (poll(&waiting, 1, 100) <= 0)
      continue;
    const ssize_t n = read(ends[0], buffer.data(), buffer.size());
    bytes.append(buffer.data(), std::max<ssize_t>(n, 0));
    is_open = n > 0 || (n < 0 && errno == EINTR);
  }
  close(ends[0]);
  if (is_open)
    kill(child, SIGKILL);
  int status = 0;
  waitpid(child, &status, 0);

  std::uint64_t size = 0;
  std::memcpy(&size, bytes.data(), std::min(bytes.size(), sizeof(size)));
  if (bytes.size() == size + sizeof(size))
    return bytes.substr(sizeof(size));
  failure = is_open ? concat("it did not finish within the time limit of ", seconds, " s")
            : WIFSIGNALED(status) ? concat("it crashed (", strsignal(WTERMSIG(status)), ")")
                                  : "it stopped without a result";
  return std::nullopt;
}

} // namespace fissura::detail
