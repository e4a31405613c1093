#pragma once

#include <fissura/base/contact_system.h>
#include <fissura/discretization/mechanics/contact_points.h>
#include <fissura/discretization/mechanics/contact_tractions.h>
#include <fissura/discretization/mechanics/elasticity.h>
#include <fissura/discretization/mechanics/ligaments.h>

namespace fissura {

/// The contact of fracture walls: B_I and c_I in B_I x ≤ c_I, on the unknowns of the elasticity.
/// Their multipliers are forces.
///
/// Each point has one row, for the closing of its walls. If any fracture is bare, or has friction
/// or a closure law, `dim` − 1 more rows follow it, for the slip since the start of the step.
/// The functions are defined in contact_operator.templates.h.
template <int dim>
class ContactOperator {
public:
  /// Collective. It refers to the elasticity, and begins with the start of a run.
  explicit ContactOperator(const Elasticity<dim>& elasticity,
                           ContactConstraints constraints = ContactConstraints::node);
  ContactOperator(const ContactOperator&) = delete;
  ContactOperator& operator=(const ContactOperator&) = delete;

  /// B_I
  const RCP<const Matrix>& matrix() const { return matrix_; }

  /// c_I
  const Vector& bounds() const { return conditions_.offsets; }

  int rows_per_point() const { return rows_; }
  const std::vector<ContactPoint<dim>>& points() const { return points_; }

  /// Collective. For a ContactSolver: B_I, with a newly assembled stiffness.
  ContactSystem system(bool couples_walls = true) const;

  /// For one solve of a ContactSolver: c_I and the laws, which it moves along as it iterates.
  ContactConditions& conditions() {
    for (Status& status : status_)
      status.n_partings = 0;
    return conditions_;
  }

  /// Collective. Takes the present Dirichlet conditions, and the state that a step starts from.
  /// At the start of a run, joints with a closure law keep their width. Throws InputError if the
  /// Dirichlet conditions alone break a constraint.
  void begin_step(const NodalVectors<dim>& displacement, const ContactTractions<dim>& tractions,
                  bool is_start);

  /// Null without intact surfaces.
  detail::Ligaments<dim>* ligaments() { return ligaments_ ? &*ligaments_ : nullptr; }

  /// By local node: whether a contact force acts on it.
  std::vector<char> pressed_nodes(const std::vector<double>& forces) const;

  /// Collective. −Bᵀλ by node, also where the Dirichlet conditions take it. It is complete at the
  /// owned nodes.
  NodalVectors<dim> nodal_forces(const std::vector<double>& forces) const;

  /// Sets the forces from the tractions of the cells, unless there are forces.
  void guess_forces(const std::vector<double>& pressures, ContactTractions<dim>& tractions) const;

  /// Collective. From the forces, fills the cells' tractions and what Deformation says of contact.
  /// It also removes the solver's tolerance from the apertures and volume strains, so that closed
  /// means closed: such a fracture stores no fluid, and a tiny false volume would move its head by
  /// metres. A solver may know these `false_gaps`, by point.
  void describe(const NodalVectors<dim>& displacement, ContactTractions<dim>& tractions,
                Deformation& deformation, const std::vector<double>* false_gaps = nullptr) const;

private:
  /// Of one point.
  struct Status {
    bool is_fixed = false; ///< Whether the Dirichlet conditions leave its normal row no unknown.
    bool has_laws = false, has_friction = false;
    bool has_closure = false, has_linear_friction = false, is_intact = false;
    /// If all corners have this very law: it, and the most that it has closed any at the start.
    std::optional<BartonBandis> shared_closure;
    double initial_closure = 0;
    Vec<dim> prescribed_jump;
    int n_partings = 0; ///< In this solve.
  };

  static constexpr double touching_gap = 1e-3, parting_gap = 1e-2; ///< Of the width.

  RCP<const Matrix> assemble();
  void find_shared_closure(Index point);
  /// How far the walls may close from their initial width at this contact pressure, without slip,
  /// and the derivative of that.
  std::pair<double, double> clearance(Index i, double pressure) const;
  void follow_laws(const Vector& closures, const Vector& forces, bool is_settled);
  /// See ContactConditions::closure.
  std::pair<double, double> closure_by(Index point, double force) const;
  /// Sets the tangents of a point's friction, and its bond. Returns its strength and dilation.
  std::pair<double, double> follow_friction_at(Index i, const detail::JointLaws::Slip& slip,
                                               double force);
  /// These return the offset of the normal row, the first without what dilation adds.
  double follow_closure_at(Index i, double force);
  double follow_laws_at(Index i, const Vec<dim>& jump, double force, bool is_settled);
  /// By point.
  std::vector<double> contact_pressures(const NodalVectors<dim>& displacement,
                                        const std::vector<double>& forces) const;
  void find_held_corners(Deformation& deformation) const;
  detail::JointLaws::Slip slip_of(Index point, const Vec<dim>& jump) const;
  InterfaceLaw::History old_history(const typename ContactPoint<dim>::Corner& corner) const;
  void advance_history(const NodalVectors<dim>& displacement,
                       ContactTractions<dim>& tractions) const;

  const Elasticity<dim>& elasticity_;
  const Mesh<dim>& mesh_;
  const CellMaterials<dim>& materials_;
  const DirichletConditions<dim>& dirichlet_;
  std::vector<ContactPoint<dim>> points_;
  std::vector<Status> status_;
  int rows_;
  RCP<const Matrix> matrix_;
  ContactConditions conditions_;
  std::optional<detail::Ligaments<dim>> ligaments_;
  bool is_start_ = true;
  decltype(ContactTractions<dim>::initial_pressure) initial_pressure_;
  std::vector<InterfaceLaw::History> old_history_;
  detail::DistributedSpace cell_sums_;
  std::optional<detail::DistributedSpace> node_flags_; ///< With constraints on cells.
};

extern template class ContactOperator<2>;
extern template class ContactOperator<3>;

} // namespace fissura
