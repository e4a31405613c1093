#pragma once

#include "flow.h"
#include "mechanics.h"

#include <fissura/coupling/simulation.h>

namespace fissura::detail {

/// Owns the state, and solves one step of given size at a time.
template <int dim>
class Stepper : public CouplingStep, private MechanicsSubproblem {
public:
  /// Collective.
  Stepper(std::shared_ptr<const Mesh<dim>> shared_mesh, Model given, const SolverOptions& settings,
          std::function<void(CouplingStep&)> couple);

  /// Collective. Keeps the state. If it throws, it keeps the model too.
  void set_model(Model given);

  /// Collective. These solve for t = 0, or for the next step. If they throw, the state is
  /// unchanged.
  void solve_start();
  void solve_step(double time);

  /// Collective. After a solve: tells the observers, or else takes the step back.
  void report_step();
  void undo_step() { state = old; }

  void say(const std::string& message) const;

  MechanicsSubproblem& mechanics() override { return *this; }
  FlowSubproblem& flow() override { return *flow_; }
  const Heads& old_heads() const override { return old.heads; }
  double step_size() const override;
  MPI_Comm comm() const override { return mesh->comm; }
  double dot(const Heads& a, const Heads& b) const override;
  void allow_inexact_solves(double reduction) override;
  bool accepts(const Heads& iterate) override;

  std::shared_ptr<const Mesh<dim>> mesh;
  Model model;
  SolverOptions options;
  DiscreteModel<dim> problem;
  State<dim> state, old;
  std::vector<Observer*> observers;
  SolverWork step_work, total_work;
  PhaseTimes times;
  bool has_started = false;

private:
  const Deformation& solve(const Heads& heads) override;
  Stabilization fixed_stress_stabilization() override;
  const std::vector<FractureResponse>& fracture_responses() override;
  std::vector<double> crack_stiffness(const std::vector<char>& is_open) override {
    return mechanics_->crack_stiffness(is_open);
  }

  void set_up_subproblems();
  SolverLog log_for(const char* solver);
  void attempt(int step, double time, const std::function<void()>& work);
  void iterate();
  CouplingResiduals measure(const Heads& iterate);
  void take_undeformed_apertures();
  void take_given_heads();
  GlobalIndex closed_cells() const;
  void report_iteration(const CouplingResiduals& residuals);

  std::function<void(CouplingStep&)> couple_;
  SolverWork work_; ///< Of the present iteration.
  std::optional<Flow<dim>> flow_;
  std::optional<Mechanics<dim>> mechanics_;
  std::optional<StoppingTest> stopping_test_;
  int n_heartbeats_ = 0; ///< In the present step.
  bool is_accepted_ = false;
};

} // namespace fissura::detail
