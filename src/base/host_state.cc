#include <fissura/base/host_state.h>

#include <pthread.h>

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <future>

namespace fissura::detail {

PrivateRandomState::PrivateRandomState() : hosts_(initstate(1, own_.data(), own_.size())) {}

PrivateRandomState::~PrivateRandomState() {
  setstate(hosts_);
}

int call_metis(const std::function<int()>& call) {
  const PrivateRandomState random_state;
  struct sigaction on_terminate = {}, on_abort = {};
  sigaction(SIGTERM, nullptr, &on_terminate);
  sigaction(SIGABRT, nullptr, &on_abort);
  sigset_t terminate, mask;
  sigemptyset(&terminate);
  sigaddset(&terminate, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &terminate, &mask);

  // METIS has no option to leave the handlers alone, and blocking the signal here does not keep it
  // from MPI's threads. So it works in a thread, while this one puts the host's handler back.
  std::future<int> code = std::async(std::launch::async | std::launch::deferred, call);
  while (code.wait_for(std::chrono::microseconds(100)) == std::future_status::timeout)
    sigaction(SIGTERM, &on_terminate, nullptr);
  code.wait();

  sigaction(SIGTERM, &on_terminate, nullptr);
  sigaction(SIGABRT, &on_abort, nullptr);
  pthread_sigmask(SIG_SETMASK, &mask, nullptr);
  return code.get();
}

} // namespace fissura::detail
