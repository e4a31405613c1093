#pragma once

#include <fissura/base/phase_times.h>
#include <fissura/coupling/accelerated_splitting.h>
#include <fissura/coupling/fixed_stress.h>
#include <fissura/coupling/observer.h>
#include <fissura/coupling/options.h>
#include <fissura/coupling/schedule.h>
#include <fissura/coupling/solution.h>

#include <memory>

namespace fissura {

/// A model on a mesh, stepped through time: all of a Simulation but the choice of its coupler.
/// Every function that is not const is collective.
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

  /// Solves for t = 0: the initial or steady head, and the displacement under it.
  /// Does nothing the second time.
  void start();

  /// Takes one step, after start() if need be. If that throws, the state stays as it was.
  void advance_to(double time);

  /// Takes all steps of the schedule that lie ahead.
  void run(const Schedule& schedule = {});

  double time() const;
  const Mesh<dim>& mesh() const;
  Solution<dim> solution() const;
  const SolverWork& total_work() const;
  const PhaseTimes& times() const;

private:
  virtual void couple(CouplingStep& step) = 0;

  class Stepper;
  std::unique_ptr<Stepper> stepper_;
};

/// Coupled flow and mechanics. `Coupler` decides how the two are iterated; see CouplingStep.
template <int dim, class Coupler = AcceleratedSplitting>
class Simulation : public SimulationBase<dim> {
public:
  using SimulationBase<dim>::SimulationBase;

  Coupler coupler;

private:
  void couple(CouplingStep& step) override { coupler.solve(step); }
};

} // namespace fissura
