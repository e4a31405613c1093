#pragma once

#include <fissura/discretization/biot_coupling.h>
#include <fissura/discretization/mechanics/boundary_forces.h>
#include <fissura/simulation/contact.h>
#include <fissura/simulation/feedback.h>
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
      : problem_(problem), mesh_(problem.mesh), contact_(contact), reporter_(reporter) {}

  /// For the present model and its layout.
  void set_up() {
    if (problem_.model.has_mechanics()) {
      const TimedPhase phase(reporter_.times, "mechanics_assembly");
      operators_.emplace(problem_);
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
  }

  const Deformation& solve(const Heads& heads) override {
    const Elasticity<dim>& elasticity = operators_->elasticity;
    auto& [displacement, deformation] = state.now;
    if (feedback != nullptr)
      feedback->take(heads);
    if (is_start_)
      problem_.materials.adopt_initial_heads(heads.rock, heads.fractures);
    const Vector x =
        contact_.solve(load_under(heads), heads, elasticity.unknowns(displacement), deformation);

    const TimedPhase phase(reporter_.times, "mechanics_assembly");
    displacement = elasticity.displacement(x);
    operators_->biot.deform(displacement, deformation);
    contact_.describe(displacement, deformation);
    return deformation;
  }

  Stabilization fixed_stress_stabilization() override {
    Stabilization result = operators_->biot.stabilization();
    if (problem_.materials.has_joint_laws()) {
      const std::vector<FractureResponse>& responses = fracture_responses();
      for (Index c = 0; c < count(responses); ++c)
        if (const FractureResponse& r = responses[c]; problem_.materials.fractures[c].is_bare)
          result.fractures[c] = r.biot * r.push_per_head / (r.stiffness * r.width);
    }
    return result;
  }

  const std::vector<FractureResponse>& fracture_responses() override {
    if (!responses_) {
      const Elasticity<dim>& elasticity = operators_->elasticity;
      const Vector x =
          contact_.solve_unconstrained(elasticity.unknowns(unit_wall_pressure(problem_)));
      responses_ = responses_from(problem_, elasticity.displacement_change(x));
    }
    return *responses_;
  }

  /// The rock's answer to all fractures at once is known. That of a single crack may differ from it
  /// by as much as the share of open cells does.
  std::vector<double> crack_stiffness(const std::vector<char>& is_open) override {
    const auto closed = state.now.deformation.closed.begin();
    const double n_closed = sum_over_ranks(
        std::accumulate(closed, closed + mesh_.fracture_layout.n_owned, 0.0), mesh_.comm);
    const double open_share =
        std::max(1 - n_closed / std::max(1LL, mesh_.fracture_layout.n_global), 1e-9);
    const std::vector<FractureResponse>& responses = fracture_responses();
    std::vector<char> yields = is_open;
    for (Index c = 0; c < count(yields); ++c)
      yields[c] = problem_.materials.fractures[c].is_excavated ? 0 : yields[c];
    std::vector<double> stiffness = cracks_->stiffness(yields);
    for (Index c = 0; c < count(stiffness); ++c) {
      const double all_open = std::max(0.0, responses[c].stiffness - responses[c].layer_stiffness);
      stiffness[c] = std::clamp(stiffness[c], all_open * open_share, all_open / open_share);
    }
    return stiffness;
  }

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

  /// Of all ranks.
  GlobalIndex closed_cells() const {
    const auto closed = state.now.deformation.closed.begin();
    return sum_over_ranks<GlobalIndex>(
        std::count_if(closed, closed + mesh_.fracture_layout.n_owned, is_mostly), mesh_.comm);
  }

  Stepped<MechanicsState<dim>> state;
  Feedback* feedback = nullptr;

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
    cracks_.emplace(problem_);
    responses_.reset();
  }

  Vector load_under(const Heads& heads) {
    const TimedPhase phase(reporter_.times, "mechanics_assembly");
    loads_ = operators_->elasticity.forces();
    operators_->biot.add_forces(heads, loads_);
    return operators_->elasticity.unknowns(loads_);
  }

  DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  Contact<dim>& contact_;
  Reporter& reporter_;
  std::optional<Operators> operators_;
  std::optional<Cracks<dim>> cracks_;
  std::optional<std::vector<FractureResponse>> responses_;
  NodalVectors<dim> loads_; ///< Of the last solve.
  bool is_start_ = true;
};

} // namespace fissura::detail
