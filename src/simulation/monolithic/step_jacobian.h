#pragma once

#include "../../solvers/plain_gmres.h"
#include "flow_preconditioner.h"
#include "inelastic_matrix.h"

#include <fissura/simulation/monolithic_system.h>

namespace fissura::detail {

/// The Jacobian of a step, and its preconditioner: the triangle that solves the mechanics and then
/// the flow. A vector has the displacement, the contact's rows and the heads, in this order. Its
/// functions are collective.
template <int dim>
class StepJacobian {
public:
  using Values = std::vector<double>;

  /// What a change of the displacement and the contact does to the owned fracture cells.
  struct FractureChanges {
    Values apertures, contact_pressures;
  };

  /// It refers to the parts.
  explicit StepJacobian(const typename MonolithicSystem<dim>::Parts& parts)
      : parts_(parts), problem_(parts.problem), mesh_(problem_.mesh),
        points_(parts.contact.walls().points()), system_(make_system()),
        contact(system_, areas_of(points_), has_factors()), x_map_(system_.stiffness->getRowMap()),
        n_x_(dim * mesh_.node_layout.n_owned), cells_(mesh_.fracture_layout, 1, mesh_.comm),
        openings_(opening_matrix()) {}

  /// Without `has_flow` the vectors have no heads.
  void begin_step(bool has_flow) {
    has_flow_ = has_flow;
    if (!has_flow)
      return;
    if (!flow) {
      flow.emplace(parts_.flow.darcy(), problem_);
      flow_inverse.emplace(parts_.flow.darcy(), problem_, points_);
    }
    if (pores_.is_null() || problem_.materials.variation().storage) {
      pores_ = parts_.mechanics.biot().matrix();
      volumes_.emplace(pores_->getRowMap());
      pressures_.emplace(pores_->getRowMap());
    }
    flow->begin_step();
    beta_ = parts_.mechanics.biot().stabilization().rock;
    // At the start, a head that is its own reference causes no stress.
    pushes_.assign(local_size(*pressures_), problem_.model.specific_weight());
    for (Index i = 0, n_rock = mesh_.rock_layout.n_owned;
         i < count(pushes_) && parts_.mechanics.is_start(); ++i)
      if (problem_.materials
              .initial_stress(i < n_rock ? Medium::rock : Medium::fracture,
                              i < n_rock ? i : i - n_rock)
              .refers_to_initial_head())
        pushes_[i] = 0;
  }

  void linearize(const FlowStep& step) {
    if (inelastic_) {
      // Multigrid needs a matrix that is safely positive definite.
      inelastic_->update(has_factors() ? damping
                                       : std::max(damping, steering::yielding::multigrid_damping),
                         !has_factors());
      contact.take_new_stiffness();
    }
    contact.linearize();
    if (!has_flow_)
      return;
    flow->linearize(step, parts_.flow.state.now);
    if (flow->has_switched)
      flow_inverse->forget();
    flow_inverse->update(*flow, contact, beta_);
  }

  Values multiply(Values& change) {
    Values result(change.size());
    Vector momentum = displacement_in(result);
    contact.multiply(displacement_in(change), rows_in(change), momentum, rows_in(result), changes_);
    if (inelastic_)
      momentum.update(-1, inelastic_forces(displacement_in(change)), 1);
    if (!has_flow_)
      return result;
    const FractureChanges fractures = deform(change);
    const Values heads = flow->with_ghosts(heads_in(change));
    double* pressures = entries(*pressures_);
    flow->find_heads(heads, entries(*volumes_), pressures);
    std::transform(pushes_.begin(), pushes_.end(), pressures, pressures, std::multiplies<>());
    pores_->apply(*pressures_, momentum, Teuchos::TRANS, -1, 1);
    Vector outflow = head_vector_in(result);
    parts_.flow.darcy().matrix()->apply(head_vector_in(change), outflow);
    flow->add_outflow({entries(*volumes_), fractures.apertures, fractures.contact_pressures}, heads,
                      1, heads_in(result));
    return result;
  }

  Values precondition(Values residual) {
    Values change(residual.size());
    Vector dx = displacement_in(change);
    contact.precondition(displacement_in(residual), rows_in(residual), dx, rows_in(change),
                         changes_);
    if (!has_flow_)
      return change;
    const FractureChanges fractures = deform(change);
    flow->add_outflow({entries(*volumes_), fractures.apertures, fractures.contact_pressures},
                      Values(flow->given() + 1), -1, heads_in(residual));
    Vector heads = head_vector_in(change);
    flow_inverse->apply(head_vector_in(residual), heads);
    return change;
  }

  /// Their change, by the damped tangent.
  Vector inelastic_forces(const Vector& dx) const {
    const Elasticity<dim>& elasticity = parts_.mechanics.elasticity();
    return elasticity.unknowns(
        parts_.mechanics.solid.force_changes(elasticity.displacement_change(dx), damping));
  }
  bool fits_supports() const { return !inelastic_ || inelastic_->fits(); }

  /// Adds a share of a correction to the flow's state.
  void move_flow(Values correction, double step_length) {
    Values unused(correction.size());
    Vector momentum = displacement_in(unused);
    contact.multiply(displacement_in(correction), rows_in(correction), momentum, rows_in(unused),
                     changes_);
    const FractureChanges fractures = deform(correction);
    flow->move({entries(*volumes_), fractures.apertures, fractures.contact_pressures},
               heads_in(correction), step_length, parts_.flow.state.now);
  }

  /// Of the change that multiply() was last given, or that precondition() last returned.
  FractureChanges deform(Values& change) {
    FractureChanges result{cell_means(changes_.overlaps), {}};
    Values by_area = changes_.normal_forces;
    for (Index p = 0; p < count(by_area); ++p)
      by_area[p] /= contact.areas()[p];
    result.contact_pressures = cell_means(by_area);
    const Vector dx = displacement_in(change);
    if (has_flow_) {
      pores_->apply(dx, *volumes_);
      double* volumes = entries(*volumes_) + mesh_.rock_layout.n_owned;
      for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c)
        volumes[c] += problem_.materials.fractures[c].biot * measures_[c] * result.apertures[c];
    }
    Vector apertures = view_as_vector(openings_->getRowMap(), result.apertures.data());
    openings_->apply(dx, apertures, Teuchos::NO_TRANS, 1, 1);
    return result;
  }

  /// Of values by point, at the owned cells.
  Values cell_means(const Values& by_point) const {
    const double share = 1.0 / n_simplex_nodes(dim, mesh_.order);
    Values means(mesh_.fractures.size());
    for (Index p = 0; p < count(points_); ++p)
      for (const auto& corner : points_[p].corners)
        means[corner.cell] += share * by_point[p];
    cells_.add_to_owners(means);
    return means;
  }

  const DistributedSpace& cells() const { return cells_; }
  const ContactSystem& system() const { return system_; }
  Index size() const {
    return first_head() + (has_flow_ ? parts_.flow.darcy().unknowns().layout().n_owned : 0);
  }
  Index first_row() const { return n_x_; }
  Index first_head() const { return n_x_ + contact.n_rows(); }
  Vector displacement_in(Values& values) const { return view_as_vector(x_map_, values.data()); }
  double* rows_in(Values& values) const { return values.data() + first_row(); }
  double* heads_in(Values& values) const { return values.data() + first_head(); }

private:
  bool has_factors() const {
    const GlobalIndex n_unknowns = dim * mesh_.node_layout.n_global;
    const MechanicsMethod method = parts_.options.mechanics.method;
    if (method != MechanicsMethod::automatic)
      return factorizes(method, dim, n_unknowns, true);
    // A front changes few rows of the matrix, which multigrid follows at little cost.
    return inelastic_
               ? n_unknowns <= steering::yielding::most_factorized[dim - 2]
               : !problem_.model.has_intact_surfaces() && factorizes(method, dim, n_unknowns, true);
  }
  ContactSystem make_system() {
    ContactSystem system = parts_.contact.walls().system();
    if ((system.is_inelastic = parts_.mechanics.solid.is_nonlinear()))
      system.stiffness =
          inelastic_.emplace(parts_.mechanics.elasticity(), parts_.mechanics.solid).matrix();
    system.heartbeat = [] {};
    return system;
  }

  static Values areas_of(const std::vector<ContactPoint<dim>>& points) {
    Values areas;
    areas.reserve(points.size());
    for (const ContactPoint<dim>& point : points)
      areas.push_back(point.area);
    return areas;
  }

  Vector head_vector_in(Values& values) const {
    return view_as_vector(parts_.flow.darcy().map(), heads_in(values));
  }

  /// From the unknowns of the elasticity to the apertures of the owned cells.
  RCP<Matrix> opening_matrix() {
    const Elasticity<dim>& elasticity = parts_.mechanics.elasticity();
    const Map& numbers = *elasticity.space().local_map();
    std::vector<MatrixEntry> listed;
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
      const auto& cell = mesh_.fractures[c];
      measures_.push_back(mesh_.shape(cell).measure);
      for (int wall = 0; wall < 2 && !problem_.materials.fractures[c].is_excavated; ++wall) {
        const auto nodes = mesh_.nodes_on(cell.walls[wall]);
        for (const Index node : nodes) {
          const Vec<dim> row = elasticity.dirichlet().to_unknowns(
              node, (wall == 0 ? 1.0 : -1.0) / nodes.size() * cell.normal);
          for (int d = 0; d < dim; ++d)
            listed.push_back({mesh_.fracture_layout.global(c),
                              numbers.getGlobalElement(node * dim + d), row[d]});
        }
      }
    }
    return assemble_matrix(contiguous_map(mesh_.fracture_layout.n_owned, mesh_.comm), x_map_,
                           std::move(listed));
  }

  typename MonolithicSystem<dim>::Parts parts_;
  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  const std::vector<ContactPoint<dim>>& points_;
  std::optional<InelasticMatrix<dim>> inelastic_;
  ContactSystem system_;

public:
  ContactEquations contact;
  double damping = 0; ///< See YieldDamping.
  std::optional<FlowTangent<dim>> flow;
  std::optional<FlowPreconditioner<dim>> flow_inverse;

private:
  RCP<const Map> x_map_;
  Index n_x_;
  DistributedSpace cells_;
  Values measures_;
  RCP<Matrix> openings_, pores_;
  std::optional<Vector> volumes_, pressures_; ///< By owned cell.
  Values beta_, pushes_;
  ContactEquations::Changes changes_;
  bool has_flow_ = false;
};

} // namespace fissura::detail
