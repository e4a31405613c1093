#pragma once

#include <fissura/simulation/solution.h>

namespace fissura::detail {

/// Collective. What the state at t = 0 has done: which wells its steady flow includes, how far the
/// stress has moved from the given one, and what has settled, opened or slipped. It is empty if
/// there is nothing to say.
template <int dim>
std::string start_note(const Solution<dim>& solution, bool has_steps);

} // namespace fissura::detail
