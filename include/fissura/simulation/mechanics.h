#pragma once

#include <fissura/coupling/subproblems.h>
#include <fissura/discretization/biot_coupling.h>
#include <fissura/discretization/mechanics/boundary_forces.h>
#include <fissura/simulation/contact.h>
#include <fissura/simulation/feedback.h>
#include <fissura/simulation/fracture_responses.h>
#include <fissura/simulation/inelastic_solid.h>
#include <fissura/simulation/mechanics_state.h>
#include <fissura/simulation/solution.h>

namespace fissura::detail {

/// Owns the displacement and the deformation, and solves for them under given heads. Without
/// mechanics nothing deforms. All functions but the accessors are collective.
template <int dim>
class Mechanics : public MechanicsSubproblem {
public:
  /// It refers to its arguments.
  Mechanics(DiscreteModel<dim>& problem, Contact<dim>& contact, Reporter& reporter)
      : solid(problem), problem_(problem), mesh_(problem.mesh), contact_(contact),
        reporter_(reporter) {}

  /// For the present model and its layout.
  void set_up() {
    if (problem_.model.has_mechanics()) {
      const TimedPhase phase(reporter_.times, "mechanics_assembly");
      operators_.emplace(problem_).elasticity.history = &solid.history.now;
      contact_.tractions.now.forces.clear();
      take_stiffness();
    }
  }

  MechanicsState<dim> initial_state() const {
    return {NodalVectors<dim>(mesh_.nodes.size()), problem_.undeformed()};
  }

  /// The step ends at the problem's time.
  void begin_step(bool is_start) {
    is_start_ = is_start;
    const auto& variation = problem_.materials.variation();
    if (!operators_) {
      state.now.deformation = problem_.undeformed();
      return;
    }
    const TimedPhase phase(reporter_.times, "mechanics_assembly");
    operators_->elasticity.update();
    if (variation.stiffness)
      take_stiffness();
    if (variation.loads)
      responses_.reset();
    contact_.begin_step(state.now.displacement, is_start);
    solid.begin_step(state.now.displacement);
    solid.is_predicting = solid.rock && elasticity().dirichlet().moves();
  }

  const Deformation& solve(const Heads& heads) override {
    if (feedback != nullptr)
      feedback->take(heads);
    if (needs_newton()) {
      solve_nonlinear(heads);
      return state.now.deformation;
    }
    const Vector load = load_under(heads);
    adopt(contact_.solve(load, heads, elasticity().unknowns(state.now.displacement),
                         state.now.deformation));
    is_solved_with_flow = false;
    return state.now.deformation;
  }

  /// With the inelastic forces of the present displacement.
  Vector load_under(const Heads& heads) {
    const TimedPhase phase(reporter_.times, "mechanics_assembly");
    if (is_start_)
      problem_.materials.adopt_initial_heads(heads.rock, heads.fractures);
    if (solid.is_nonlinear())
      solid.follow(state.now.displacement, heads);
    loads_ = elasticity().forces();
    solid.add_forces(loads_);
    biot().add_forces(heads, loads_);
    return elasticity().unknowns(loads_);
  }

  /// Takes these unknowns, with the contact's present forces; see ContactOperator::describe().
  void adopt(const Vector& x, const std::vector<double>* false_gaps = nullptr) {
    const TimedPhase phase(reporter_.times, "mechanics_assembly");
    auto& [displacement, deformation] = state.now;
    displacement = elasticity().displacement(x);
    biot().deform(displacement, deformation);
    contact_.walls().describe(displacement, contact_.tractions.now, deformation, false_gaps);
  }

  Stabilization fixed_stress_stabilization() override {
    Stabilization result = biot().stabilization();
    if (problem_.materials.has_joint_laws()) {
      const FractureResponses<dim>& cells = responses();
      for (Index c = 0; c < count(result.fractures); ++c)
        if (problem_.materials.fractures[c].is_bare)
          result.fractures[c] = cells.open_stabilization(c);
    }
    return result;
  }

  std::vector<double> fracture_stabilization() override {
    return responses().stabilization(state.now.deformation);
  }

  const Elasticity<dim>& elasticity() const { return operators_->elasticity; }
  const BiotCoupling<dim>& biot() const { return operators_->biot; }
  bool is_start() const { return is_start_; }
  /// Whether it is beyond a ContactSolver.
  bool needs_newton() const { return solid.is_nonlinear() || problem_.model.has_intact_surfaces(); }

  /// After a solve; see boundary_forces(). It is empty without mechanics.
  std::vector<Vec<3>> forces(const Solution<dim>& solution) const {
    if (!operators_)
      return {};
    NodalVectors<dim> loads = contact_.nodal_forces();
    for (Index node = 0; node < count(loads); ++node)
      loads[node] += loads_[node];
    return boundary_forces(operators_->elasticity, state.now.displacement, loads,
                           [&](Index c) { return solution.total_stress(Medium::rock, c); });
  }

  std::vector<SupportForces> support_forces() const {
    return solid.supports ? solid.supports->forces(solid.history.now)
                          : std::vector<SupportForces>();
  }

  /// Of all ranks.
  GlobalIndex closed_cells() const {
    const auto closed = state.now.deformation.closed.begin();
    return sum_over_ranks<GlobalIndex>(
        std::count_if(closed, closed + mesh_.fracture_layout.n_owned, is_mostly), mesh_.comm);
  }

  Stepped<MechanicsState<dim>> state;
  InelasticSolid<dim> solid;
  /// Stands in for the contact solver if it needs_newton().
  std::function<void(const Heads&)> solve_nonlinear;
  Feedback* feedback = nullptr;
  bool is_solved_with_flow = false; ///< Whether the state is that of StepEquations.

private:
  struct Operators {
    explicit Operators(const DiscreteModel<dim>& problem)
        : displacements(problem.mesh), heads(problem.mesh), elasticity(displacements, problem),
          biot(elasticity, heads) {}

    NodalSpace<dim> displacements;
    P0Space<dim> heads;
    Elasticity<dim> elasticity;
    BiotCoupling<dim> biot;
  };

  void take_stiffness() {
    contact_.set_up(operators_->elasticity);
    responses_.reset();
  }

  /// The first call costs one linear solve.
  const FractureResponses<dim>& responses() {
    if (!responses_)
      responses_.emplace(problem_, elasticity().displacement_change(contact_.solve_unconstrained(
                                       elasticity().unknowns(unit_wall_pressure(problem_)))));
    return *responses_;
  }

  DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  Contact<dim>& contact_;
  Reporter& reporter_;
  std::optional<Operators> operators_;
  std::optional<FractureResponses<dim>> responses_;
  NodalVectors<dim> loads_; ///< Of the last solve.
  bool is_start_ = true;
};

} // namespace fissura::detail
