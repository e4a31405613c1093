#pragma once

#include <fissura/base/phase_times.h>
#include <fissura/coupling/automatic_coupler.h>
#include <fissura/coupling/fixed_stress.h>
#include <fissura/simulation/added_equation.h>
#include <fissura/simulation/observer.h>
#include <fissura/simulation/options.h>
#include <fissura/simulation/schedule.h>
#include <fissura/simulation/snapshot.h>
#include <fissura/simulation/solution.h>

#include <memory>

namespace fissura {

namespace detail {
template <int dim>
class Stepper;
}

/// A model on a mesh, stepped through time: all of a Simulation but the choice of its coupler.
/// Every function that is not const is collective. They are defined in simulation.templates.h.
template <int dim>
class SimulationBase {
public:
  /// Checks the model against the mesh, and throws InputError. It solves nothing yet.
  SimulationBase(std::shared_ptr<const Mesh<dim>> mesh, Model model, SolverOptions options = {});

  /// Builds the mesh too, from the data of rank 0.
  SimulationBase(MeshData data, const Model& model, SolverOptions options = {},
                 MPI_Comm comm = MPI_COMM_WORLD);

  SimulationBase(const SimulationBase&) = delete;
  SimulationBase& operator=(const SimulationBase&) = delete;
  virtual ~SimulationBase();

  /// The observer must outlive the steps that it watches.
  void add_observer(Observer& observer);

  /// Before start() or restore(). The name is that of its values in Solution and in result files.
  void add_equation(const std::string& name, std::shared_ptr<AddedEquation<dim>> equation);

  /// Tells the start what will follow it: that decides which wells a steady start includes, and
  /// without intervals heat and tracer are steady too. Throws InputError for a model that describes
  /// nothing real. run() and advance_to() call it; after the start it does nothing.
  void prepare(const Schedule& schedule);

  /// Solves for t = 0: the initial or steady head, and the displacement under it.
  /// Does nothing the second time.
  void start();

  /// Takes one step, after start() if need be, or several shorter ones if that does not converge
  /// or an observer needs a stop. If it throws, the state is that of the last step that converged.
  void advance_to(double end);

  /// Takes all steps of the schedule that lie ahead.
  void run(const Schedule& schedule = {});

  /// Goes on from the present state with other materials or boundary conditions, on the same mesh
  /// and with the same physics. If it throws InputError, nothing has changed.
  void set_model(Model model);

  /// Sets Model::strength_reduction, and finds the equilibrium under the present loads and heads.
  /// Throws ConvergenceError if there is none, and nothing has then changed.
  void reduce_strength(double factor);
  /// Makes displacements and slips count from these, which are as Solution::displacements().
  void count_displacements_from(NodalVectors<dim> origin);
  /// By entry of Model::supports.
  std::vector<SupportForces> support_forces() const;

  /// Collective. See write_checkpoint() for files.
  Snapshot snapshot() const;
  void restore(const Snapshot& snapshot);

  bool has_started() const;
  double time() const;
  const Model& model() const;
  const Mesh<dim>& mesh() const;
  /// For another simulation on the same mesh.
  std::shared_ptr<const Mesh<dim>> shared_mesh() const;
  Solution<dim> solution() const;
  const SolverWork& total_work() const;
  const PhaseTimes& times() const;

private:
  virtual void couple(CouplingStep& step) = 0;

  std::unique_ptr<detail::Stepper<dim>> stepper_;
};

extern template class SimulationBase<2>;
extern template class SimulationBase<3>;

/// Coupled flow and mechanics. `Coupler` decides how the two are iterated; see CouplingStep.
template <int dim, class Coupler = AutomaticCoupler>
class Simulation : public SimulationBase<dim> {
public:
  using SimulationBase<dim>::SimulationBase;

  Coupler coupler;

private:
  void couple(CouplingStep& step) override { coupler.solve(step); }
};

} // namespace fissura
