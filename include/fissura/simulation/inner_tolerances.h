#pragma once

#include <fissura/base/errors.h>
#include <fissura/model/model.h>
#include <fissura/simulation/options.h>

namespace fissura::detail {

/// Of the coupling's tolerance: the error that the last of its inner solves may leave.
inline constexpr double sufficient_share = 0.03;

/// The inner solvers must resolve what the coupling is asked to judge.
inline SolverOptions checked_and_tightened(SolverOptions options, const Model& model) {
  for (const double tolerance :
       {options.coupling.tolerance, options.mechanics.tolerance, options.flow.tolerance})
    if (!(tolerance > 0 && tolerance < 1))
      throw InputError(
          concat("solver: a tolerance must lie between 0 and 1, not ", tolerance, "."));
  if (options.coupling.max_iterations < 1)
    throw InputError("solver.coupling.max_iterations must be at least 1.");
  if (options.mechanics.order < 0 || options.mechanics.order > 2)
    throw InputError(
        concat("solver.mechanics.order is auto, 1 or 2, not ", options.mechanics.order, "."));
  options.flow.follows_coupling &= options.flow.tolerance >= SolverOptions::Flow().tolerance;
  if (model.physics == Physics::coupled) {
    const double coupling = options.coupling.tolerance;
    options.flow.tolerance = std::min(options.flow.tolerance, std::max(1e-4 * coupling, 1e-14));
    options.mechanics.tolerance =
        std::min(options.mechanics.tolerance, std::max(1e-2 * coupling, 1e-13));
  }
  return options;
}

} // namespace fissura::detail
