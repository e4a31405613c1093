#pragma once

#include "block_anchors.h"
#include "contact.h"
#include "fracture_responses.h"
#include "solver_log.h"

#include <fissura/coupling/options.h>
#include <fissura/coupling/solution.h>
#include <fissura/coupling/subproblems.h>
#include <fissura/discretization/loose_blocks.h>

#include <memory>

namespace fissura::detail {

/// Assembles the contact problem, hands it to a solver, and derives the deformation.
template <int dim>
class Mechanics : public MechanicsSubproblem {
public:
  /// Collective. It refers to all its arguments but the options and the log.
  Mechanics(const DiscreteModel<dim>& problem, const SolverOptions::Mechanics& options,
            State<dim>& state, SolverLog log);

  /// Collective. Evaluates the supports and loads at the state's time.
  void begin_step();

  const Deformation& solve(const Heads& heads) override;
  Stabilization fixed_stress_stabilization() override;

  const std::vector<FractureResponse>& fracture_responses() override;

  std::vector<double> crack_stiffness(const std::vector<char>& is_open) override;

  /// Of the last solve; see ContactSolver::Work.
  double anchor_force() const { return anchor_force_; }

  /// See ContactSolver::Accuracy.
  double reduction = 0;

  /// Whether the last solve met its full tolerance.
  bool is_exact() const { return is_exact_; }

private:
  ContactSolver& solver();
  Vector to_unknowns(const std::vector<Vec<dim>>& by_node) const;
  /// Collective. With or without the prescribed displacements.
  std::vector<Vec<dim>> to_displacement(const Vector& x, bool with_prescribed) const;
  /// Collective. With the present method; the state changes only if it succeeds.
  void solve_contact(const Vector& load, const std::vector<double>& places);
  /// Collective. The same, with the other method or with anchors if it fails.
  void solve_contact_somehow(const Vector& load, const std::vector<double>& places);
  /// Collective.
  void anchor_blocks(std::optional<Runaway> runaway);
  void guess_tractions_in_situ(const Heads& heads);
  void update_deformation();

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  SolverOptions::Mechanics options_;
  State<dim>& state_;
  SolverLog log_;

  DistributedSpace space_;
  Supports<dim> supports_;
  std::optional<Contact<dim>> contact_;
  ContactSystem system_;
  std::optional<BlockAnchors> anchors_;
  std::unique_ptr<ContactSolver> solver_; ///< Set up at the first solve that needs it.
  std::optional<std::vector<FractureResponse>> responses_;
  std::optional<Cracks<dim>> cracks_;
  std::optional<LooseBlocks<dim>> blocks_;
  std::vector<MechanicsMethod> methods_; ///< The present one, then one to fall back on, if any.
  double mean_width_ = 0, anchor_force_ = 0;
  int n_solves_ = 0; ///< In this step.
  bool is_exact_ = false;
  std::vector<Vec<dim>> volume_forces_, step_forces_;
};

} // namespace fissura::detail
