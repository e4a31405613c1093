#pragma once

#include <fissura/discretization/cell_fields.h>

namespace fissura::detail {

/// What flow and mechanics know of the equations that act on them. Both functions are collective.
class Feedback {
public:
  virtual ~Feedback() = default;

  /// Before a solve: makes the iterate's Heads::added act on the materials.
  virtual void take(const Heads& iterate) = 0;

  /// After a solve of the flow: sets Heads::added to what follows from it.
  virtual void respond(Heads& result) = 0;
};

} // namespace fissura::detail
