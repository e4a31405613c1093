#pragma once

#include <fissura/base/tpetra.h>
#include <fissura/discretization/flow/flow_equations.h>

namespace fissura::detail {

/// Collective. Heads that are linear in each cell, as a map from their values at the nodes to the
/// unknowns of HybridDarcy's assembled `system`. A trace takes the mean of its corners, and a well
/// keeps its head.
///
/// Two good conductors that meet only in a node exchange nothing there. So that node gets a value
/// for each of them. Where that is common, the nodes hardly form aggregates, and the result is
/// null.
template <int dim>
RCP<const Matrix> linear_heads(const Mesh<dim>& mesh, const FlowEquations<dim>& equations,
                               const Matrix& system);

} // namespace fissura::detail
