#pragma once

namespace fissura::detail {

/// A state, and what it was when the present step began.
template <class State>
struct Stepped {
  State now, old;

  void keep() { old = now; }
  void undo() { now = old; }
};

} // namespace fissura::detail
