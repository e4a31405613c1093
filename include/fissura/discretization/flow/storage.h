#pragma once

namespace fissura {

/// Where a cell stores its fluid.
enum class Storage {
  consistent, ///< At its centre. Heads over- and undershoot at very short steps.
  lumped,     ///< In equal shares on its sides.
  automatic, ///< Like `lumped`, with ThinFront at walls and given heads, and stable when undrained.
};

} // namespace fissura
