#pragma once

#include <array>
#include <functional>

// Keeps the libraries that Fissura calls from changing the state of the host program.

namespace fissura::detail {

/// While it lives, rand() and srand() act on a generator of its own.
class PrivateRandomState {
public:
  PrivateRandomState();
  PrivateRandomState(const PrivateRandomState&) = delete;
  PrivateRandomState& operator=(const PrivateRandomState&) = delete;
  ~PrivateRandomState();

private:
  alignas(8) std::array<char, 128> own_{}; ///< The size of the C library's default.
  char* hosts_;
};

/// METIS reseeds rand(), and takes SIGTERM and SIGABRT for errors of its own. This runs one call of
/// it so that the host's generator and handlers stay, and returns its code.
int call_metis(const std::function<int()>& call);

} // namespace fissura::detail
