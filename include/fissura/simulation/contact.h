#pragma once

#include <fissura/discretization/mechanics/contact_operator.h>
#include <fissura/simulation/block_anchors.h>
#include <fissura/simulation/contact_methods.h>
#include <fissura/simulation/fracture_responses.h>
#include <fissura/simulation/reporter.h>
#include <fissura/simulation/stepped.h>

namespace fissura::detail {

/// Owns the tractions between the walls, and the solver that finds them with the displacement.
/// All functions but the accessors are collective.
template <int dim>
class Contact {
public:
  /// It refers to the problem and the reporter.
  Contact(const DiscreteModel<dim>& problem, SolverOptions::Mechanics options, Reporter& reporter)
      : tractions{ContactTractions<dim>(problem.mesh), ContactTractions<dim>(problem.mesh)},
        problem_(problem), mesh_(problem.mesh), options_(std::move(options)), reporter_(reporter) {}

  /// For the present stiffness and widths. It refers to the elasticity until the next call.
  void set_up(const Elasticity<dim>& elasticity) {
    solver_.reset();
    elasticity_ = &elasticity;
    operator_.emplace(elasticity, options_.constraints);
    methods_ = contact_methods(options_, dim, dim * mesh_.node_layout.n_global,
                               problem_.materials.has_joint_laws());
    double sum = 0;
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c)
      sum += problem_.materials.fractures[c].width;
    mean_width_ = sum_over_ranks(sum, mesh_.comm) / std::max(1LL, mesh_.fracture_layout.n_global);
  }

  void begin_step(const NodalVectors<dim>& displacement, bool is_start) {
    is_start_ = is_start;
    if (solver_)
      solver_->begin_step();
    anchors_.reset();
    places_.clear();
    n_solves_ = 0;
    reduction = 0;
    operator_->begin_step(displacement, tractions.now, is_start);
  }

  /// The unknowns of the elasticity under this load, from those at the `start`, which belong to the
  /// deformation `last`. If a method fails it tries the other; if a block runs away, anchors.
  Vector solve(const Vector& load, const Heads& heads, const Vector& start,
               const Deformation& last) {
    constexpr int solves_before_anchors = 12;
    if (tractions.now.forces.empty())
      operator_->guess_forces(is_start_ ? guess_in_situ(heads) : last.contact_pressure,
                              tractions.now);
    const bool fluid_may_hold_blocks = problem_.model.has_flow() && !is_start_;
    if (fluid_may_hold_blocks && !anchors_ && ++n_solves_ > solves_before_anchors &&
        elasticity_->loose_blocks().has_floating_block(last.closed))
      anchor_blocks({});
    for (std::size_t n_failures = 0;;) {
      try {
        return attempt(load, heads.blocks, start);
      } catch (const Runaway& runaway) {
        if (!fluid_may_hold_blocks || anchors_)
          throw;
        anchor_blocks(runaway);
      } catch (const ConvergenceError& error) {
        solver_.reset();
        std::rotate(methods_.begin(), methods_.begin() + 1, methods_.end());
        if (++n_failures == methods_.size())
          throw;
        reporter_.say(concat("At t = ", problem_.time(), " s: ", error.what(),
                             " Going on with the method '", methods_.front().name, "'."));
      }
    }
  }

  /// After a solve; see ContactOperator::describe().
  void describe(const NodalVectors<dim>& displacement, Deformation& deformation) {
    operator_->describe(displacement, tractions.now, deformation);
    deformation.block_places = places_;
  }

  /// Roughly, and as if the walls never touched.
  Vector solve_unconstrained(const Vector& load) {
    ContactSolver& contact_solver = solver();
    const TimedPhase phase(reporter_.times, "mechanics_solve");
    Vector x(load.getMap());
    contact_solver.solve_unconstrained(load, x);
    return x;
  }

  NodalVectors<dim> nodal_forces() const { return operator_->nodal_forces(tractions.now.forces); }

  /// Whether the present step has left the place of any block to the fluid.
  bool has_anchors() const { return anchors_.has_value(); }

  const ContactSolver::Work& last_solve() const { return last_solve_; }

  Stepped<ContactTractions<dim>> tractions;
  double reduction = 0; ///< See ContactSolver::Accuracy.

private:
  ContactSolver& solver() {
    if (!solver_) {
      const TimedPhase phase(reporter_.times, "mechanics_setup");
      const ContactSolverFactory& factory = *methods_.front().factory;
      ContactSystem system = operator_->system(factory.couples_walls());
      system.heartbeat = [this] { reporter_.heartbeat("mechanics"); };
      loose_weights_ = system.loose_weights;
      extent_ = system.extent;
      solver_ = factory.create(system);
    }
    return *solver_;
  }

  /// With the present method; the tractions change only if it succeeds.
  Vector attempt(const Vector& load, const std::vector<double>& places, const Vector& start) {
    ContactSolver& contact_solver = solver();
    const TimedPhase phase(reporter_.times, "mechanics_solve");
    Vector x(start, Teuchos::Copy);
    std::vector<double> forces = tractions.now.forces;
    Vector multipliers = view_as_vector(operator_->matrix()->getRowMap(), forces.data());
    ContactConditions& conditions = operator_->conditions();
    conditions.anchor = nullptr;
    conditions.anchor_stiffness = 0;
    if (anchors_)
      anchors_->pull_towards(places, x, conditions);
    try {
      last_solve_ = contact_solver.solve(
          load, conditions, {options_.tolerance, options_.tolerance * mean_width_, reduction}, x,
          multipliers);
    } catch (const Runaway&) {
      x.update(-1, start, 1);
      throw Runaway(elasticity_->loose_blocks().describe_runaway(
          elasticity_->displacement_change(x), operator_->pressed_nodes(forces)));
    }
    if (!std::isfinite(largest_entry(x)))
      throw ConvergenceError("The contact solver returned values that are not finite.");
    reporter_.work.hessian_products += last_solve_.hessian_products;
    reporter_.work.mechanics_iterations += last_solve_.iterations;
    reporter_.work.newton_steps += last_solve_.newton_steps;
    if (anchors_)
      places_ = anchors_->next_places(x, last_solve_.anchor_force, options_.tolerance);
    tractions.now.forces = std::move(forces);
    return x;
  }

  void anchor_blocks(std::optional<Runaway> runaway) {
    anchors_.emplace(loose_weights_, extent_,
                     Cracks<dim>(problem_).mean_cell_stiffness() / problem_.model.specific_weight(),
                     std::move(runaway));
  }

  /// Sets the shear of bare fractures, and returns their contact pressures. If the rock's stress is
  /// in equilibrium, and friction can hold it, these are the solution.
  std::vector<double> guess_in_situ(const Heads& heads) {
    std::vector<double> pressures(mesh_.fractures.size());
    const auto push = [&](const CellProperties<dim>& p, double head) {
      return p.biot * problem_.model.specific_weight() * (head - p.reference_head);
    };
    for (Index c = 0; c < count(mesh_.rock); ++c)
      for (const Index f : mesh_.rock[c].fractures)
        if (f != no_index && problem_.materials.fractures[f].is_bare &&
            problem_.materials.has_contact(f)) {
          const auto& rock = problem_.materials.rock[c];
          const Vec<dim>& normal = mesh_.fractures[f].normal;
          const Vec<dim> traction = mesh_.frame.template to_mesh<dim>(rock.initial_stress) * normal;
          tractions.now.shear[f] = traction - (traction * normal) * normal;
          pressures[f] =
              std::max(0.0, push(rock, heads.rock[c]) - traction * normal -
                                push(problem_.materials.fractures[f], heads.fractures[f]));
        }
    return pressures;
  }

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  SolverOptions::Mechanics options_;
  Reporter& reporter_;

  const Elasticity<dim>* elasticity_ = nullptr;
  std::optional<ContactOperator<dim>> operator_;
  std::vector<ContactMethod> methods_;    ///< The present one, then one to fall back on, if any.
  std::unique_ptr<ContactSolver> solver_; ///< Set up at the first solve that needs it.
  RCP<const Vector> loose_weights_;
  double extent_ = 0, mean_width_ = 0;

  // Of the present step:
  bool is_start_ = true;
  int n_solves_ = 0;
  std::optional<BlockAnchors> anchors_;
  std::vector<double> places_;
  ContactSolver::Work last_solve_;
};

} // namespace fissura::detail
