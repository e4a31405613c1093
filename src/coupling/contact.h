#pragma once

#include <fissura/base/tpetra.h>
#include <fissura/coupling/subproblems.h>
#include <fissura/discretization/contact_points.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/supports.h>

namespace fissura::detail {

/// The contact constraints as Bx ≤ c on the unknowns of the supports. Multipliers are forces.
template <int dim>
class Contact {
public:
  /// Collective. It refers to the problem and the supports.
  Contact(const DiscreteModel<dim>& problem, const Supports<dim>& supports,
          const DistributedSpace& node_space, ContactConstraints constraints);

  const RCP<const Matrix>& matrix() const { return matrix_; }
  Index size() const { return count(points_); }

  /// Collective. c, for the present prescribed displacements.
  /// Throws InputError if they alone break a constraint.
  Vector bounds() const;

  /// Collective. Fills the contact pressure and the closed share of every local fracture cell.
  /// It also removes the solver's tolerance from the apertures and dilations, so that closed means
  /// closed: such a fracture stores no fluid, and a tiny false volume would move its head by
  /// metres.
  void describe(const std::vector<double>& forces, const std::vector<Vec<dim>>& displacement,
                Deformation& deformation) const;

private:
  const Mesh<dim>& mesh_;
  const CellMaterials<dim>& materials_;
  const Supports<dim>& supports_;
  std::vector<ContactPoint<dim>> points_;
  std::vector<char> is_fixed_; ///< Whether the supports leave a constraint no unknown.
  RCP<const Matrix> matrix_;
  DistributedSpace cell_sums_;
};

} // namespace fissura::detail
