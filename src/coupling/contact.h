#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/discretization/contact_points.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/state.h>
#include <fissura/discretization/supports.h>
#include <fissura/solvers/contact_solver.h>

namespace fissura::detail {

/// The contact conditions as a ContactSolver takes them, on the unknowns of the supports.
/// Multipliers are forces. Tangential rows measure the slip since the start of the step.
template <int dim>
class Contact {
public:
  /// Collective. It refers to the problem and the supports.
  Contact(const DiscreteModel<dim>& problem, const Supports<dim>& supports,
          const DistributedSpace& node_space, ContactConstraints constraints);

  const RCP<const Matrix>& matrix() const { return matrix_; }
  int rows_per_point() const { return rows_; }

  /// Collective. Takes the present prescribed displacements, and the slip so far.
  /// Throws InputError if those alone break a constraint.
  void begin_step(const State<dim>& state);

  /// They refer to the state, whose step and initial contact pressures the closure laws need.
  ContactConditions& conditions(const State<dim>& state);

  /// By local node: whether a contact force acts on it.
  std::vector<char> pressed_nodes(const std::vector<double>& forces) const;

  /// Sets the state's contact forces from the tractions of its cells, unless it has them.
  void guess_forces(State<dim>& state) const;

  /// Collective. Fills the state's tractions, and what its Deformation says of contact.
  /// It also removes the solver's tolerance from the apertures and volume strains, so that closed
  /// means closed: such a fracture stores no fluid, and a tiny false volume would move its head by
  /// metres.
  void describe(State<dim>& state) const;

private:
  /// Of one point.
  struct Status {
    bool is_fixed = false; ///< Whether the supports leave its normal row no unknown.
    bool has_laws = false, has_friction = false;
    Vec<dim> prescribed_jump;
    bool touches = true;
    int n_partings = 0; ///< In this step's iterations.
  };

  RCP<const Matrix> assemble(const DistributedSpace& node_space);
  /// How far the walls may close from their initial width at this contact pressure, without slip,
  /// and the derivative of that.
  std::pair<double, double> clearance(const ContactPoint<dim>& point, double pressure,
                                      const State<dim>& state) const;
  /// By point.
  std::vector<double> contact_pressures(const State<dim>& state) const;
  void find_held_corners(Deformation& deformation) const;
  void follow_laws_at(Index i, const Vec<dim>& jump, double force, const State<dim>& state,
                      bool is_settled);

  const Mesh<dim>& mesh_;
  const CellMaterials<dim>& materials_;
  const Supports<dim>& supports_;
  std::vector<ContactPoint<dim>> points_;
  std::vector<Status> status_;
  int rows_;
  RCP<const Matrix> matrix_;
  ContactConditions conditions_;
  DistributedSpace cell_sums_;
  std::optional<DistributedSpace> node_flags_; ///< With constraints on cells.
};

} // namespace fissura::detail
