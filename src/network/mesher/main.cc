// The program that runs Gmsh for the library; see ../mesher_process.h.

#include "../mesher_channel.h"
#include "gmsh_run.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

int main() {
  using namespace fissura::detail;
  using Kind = MesherChannel::Kind;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  // A script that reads its input must not get the library's messages.
  const MesherChannel channel(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 3));
  dup2(open("/dev/null", O_RDONLY), STDIN_FILENO);
  const auto receive = [&] {
    const auto message = channel.receive(HUGE_VAL);
    if (!message)
      _exit(1);
    return message->bytes;
  };
  const auto ask_for_size = [&](const fissura::Point& x) {
    channel.send(Kind::size_question, {reinterpret_cast<const char*>(&x), sizeof(x)});
    double size = 0;
    std::memcpy(&size, receive().data(), sizeof(size));
    return size;
  };

  const MesherRequest request = request_from(receive(), ask_for_size);
  channel.send(Kind::outcome,
               to_bytes(request.wants_bounds_only
                            ? bounding_box_of(request.domain.file)
                            : run_gmsh({request.domain, request.fractures, request.options,
                                        request.origin, request.attempt})));
  _exit(0); // Gmsh's destructors take long, and may crash after a failure
}
