#pragma once

#include <fissura/discretization/mechanics/contact_operator.h>
#include <fissura/simulation/contact_method.h>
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
    ++n_set_ups;
    double sum = 0;
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c)
      sum += problem_.materials.fractures[c].width;
    mean_width_ = sum_over_ranks(sum, mesh_.comm) / std::max(1LL, mesh_.fracture_layout.n_global);
  }

  void begin_step(const NodalVectors<dim>& displacement, bool is_start) {
    is_start_ = is_start;
    if (solver_)
      solver_->begin_step();
    at_start_.emplace(tractions.now);
    reduction = 0;
    operator_->begin_step(displacement, tractions.now, is_start);
  }

  /// Begins the same step again.
  void restart(const NodalVectors<dim>& displacement) {
    tractions.now = *at_start_;
    take_back();
    begin_step(displacement, is_start_);
  }

  /// With a step.
  void take_back() {
    if (solver_)
      solver_->take_back();
  }

  /// Unless there are forces: takes them from the cells, which belong to the deformation `last`.
  void guess_forces(const Heads& heads, const Deformation& last) {
    if (tractions.now.forces.empty())
      operator_->guess_forces(is_start_ ? guess_in_situ(heads) : last.contact_pressure,
                              tractions.now);
  }

  /// The unknowns of the elasticity under this load, from those at the `start`, which belong to the
  /// deformation `last`. The tractions change only if it succeeds.
  Vector solve(const Vector& load, const Heads& heads, const Vector& start,
               const Deformation& last) {
    guess_forces(heads, last);
    ContactSolver& contact_solver = solver();
    const TimedPhase phase(reporter_.times, "mechanics_solve");
    Vector x(start, Teuchos::Copy);
    std::vector<double> forces = tractions.now.forces;
    Vector multipliers = view_as_vector(operator_->matrix()->getRowMap(), forces.data());
    try {
      last_solve_ = contact_solver.solve(
          load, operator_->conditions(),
          {options_.tolerance, options_.tolerance * mean_width_, reduction}, x, multipliers);
    } catch (const Runaway&) {
      x.update(-1, start, 1);
      throw_runaway(x, forces);
    }
    if (!std::isfinite(largest_entry(x)))
      throw ConvergenceError("The contact solver returned values that are not finite.");
    reporter_.work.hessian_products += last_solve_.hessian_products;
    reporter_.work.mechanics_iterations += last_solve_.iterations;
    reporter_.work.newton_steps += last_solve_.newton_steps;
    reporter_.work.linear_solves += std::max(1, last_solve_.newton_steps);
    tractions.now.forces = std::move(forces);
    return x;
  }

  /// For the block that this change of the unknowns takes farthest.
  [[noreturn]] void throw_runaway(const Vector& motion, const std::vector<double>& forces) const {
    throw Runaway(elasticity_->loose_blocks().describe_runaway(
        elasticity_->displacement_change(motion), operator_->pressed_nodes(forces)));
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

  ContactOperator<dim>& walls() { return *operator_; }
  const ContactSolver::Work& last_solve() const { return last_solve_; }

  Stepped<ContactTractions<dim>> tractions;
  double reduction = 0; ///< See ContactSolver::Accuracy.
  int n_set_ups = 0;

private:
  ContactSolver& solver() {
    if (!solver_) {
      const TimedPhase phase(reporter_.times, "mechanics_setup");
      const auto factory = contact_method(options_, dim, dim * mesh_.node_layout.n_global,
                                          problem_.materials.has_joint_laws());
      ContactSystem system = operator_->system(factory->couples_walls());
      system.heartbeat = [this] { reporter_.heartbeat("mechanics"); };
      solver_ = factory->create(system);
    }
    return *solver_;
  }

  /// Sets the shear of bare fractures, and returns their contact pressures. If the rock's stress is
  /// in equilibrium, and friction can hold it, these are the solution.
  std::vector<double> guess_in_situ(const Heads& heads) {
    std::vector<double> pressures(mesh_.fractures.size());
    const auto push = [&](const CellProperties<dim>& p, double head) {
      return p.biot * problem_.model.specific_weight() * (p.true_head(head) - p.reference_head);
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
  std::unique_ptr<ContactSolver> solver_;         ///< Set up at the first solve that needs it.
  std::optional<ContactTractions<dim>> at_start_; ///< With the rows of the present operator.
  double mean_width_ = 0;
  bool is_start_ = true;
  ContactSolver::Work last_solve_;
};

} // namespace fissura::detail
