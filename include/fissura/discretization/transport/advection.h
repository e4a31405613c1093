#pragma once

namespace fissura {

/// The value that the flow carries out of a cell.
enum class Advection {
  automatic,    ///< Of second order.
  upwind,       ///< The cell's own. It smears a front over about √(cell size · distance).
  second_order, ///< On the side, from a limited gradient.
};

} // namespace fissura
