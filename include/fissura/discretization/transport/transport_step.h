#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/transport/advection.h>

namespace fissura {

/// Where a model keeps the conditions of one quantity.
struct TransportedQuantity {
  Field Model::*initial;
  Field BoundaryCondition::*given;
  Field BoundaryCondition::*outflow; ///< Per area, by conduction; null if there is no such key.
  BoundaryAssignment::Source BoundaryAssignment::Conditions::*source;
  Field Well::*injected;
  double reference = 0; ///< The value at which the balance counts nothing.
};

/// The coefficients of
///
///     ∂t(C u) + div(carrier · v u − Λ ∇u) + decay · C u = source,
///
/// by local cell. Λ is the conductivity, plus the dispersion of Bear and Scheidegger.
struct TransportCoefficients {
  CellValues old_content, content; ///< C times the volume, at the start and the end of a step.
  CellValues conductivity, source; ///< The second is per volume.
  CellValues dispersivity{}, transverse_dispersivity{}; ///< m. Empty for none.
  std::vector<double> widths{}; ///< Of the fracture cells, for conduction along them [m].
  double carrier = 1;
  double decay = 0; ///< 1/s
};

/// One implicit Euler step.
struct TransportStep {
  double size; ///< s
  double time; ///< At its end.
  const CellValues& old_values;
  const CellValues& old_fronts; ///< See Transport::front_lengths().
};

} // namespace fissura
