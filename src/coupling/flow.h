#pragma once

#include "flow_boundary.h"
#include "flow_equations.h"
#include "fracture_clusters.h"
#include "solver_log.h"

#include <fissura/solvers/assembled_matrix.h>
#include <fissura/solvers/diffusion_solver.h>

namespace fissura::detail {

/// Solves for the traces, as a correction to those in the state, and recovers the heads.
template <int dim>
class Flow : public FlowSubproblem {
public:
  /// Collective. It refers to all its arguments but the options and the log.
  Flow(const DiscreteModel<dim>& problem, const SolverOptions::Flow& options, State<dim>& state,
       const State<dim>& old, SolverLog log);

  /// Collective. Sets the heads to the model's initial ones, or else to a first guess.
  void set_initial_heads();

  /// Collective. The step ends at the state's time; its size is infinite for steady flow.
  void begin_step(double step_size);

  const Heads& solve(const Heads& iterate, const Deformation& deformation,
                     const Stabilization& stabilization) override;

  /// Collective. Solves with the state's deformation, and refines until rounding is corrected too.
  void solve_alone();

  /// Collective. Of the last solve.
  FluidBalance balance() const;

  /// Collective. The fluid that the last solve's stabilization has made or lost, in the whole body
  /// or in a cluster of fractures, as a share of the fluid that moves there.
  double mass_error() const;

  /// Collective. Repeats the last solve, with the state's deformation.
  void solve_again(const Heads& iterate) {
    solve(iterate, state_.deformation, *last_stabilization_);
  }

  /// A solve may stop once it has cut its error to this share.
  double reduction = 0;

  /// Whether the last solve met its full tolerance, and with the state's deformation.
  bool is_exact() const { return is_exact_; }

private:
  using Inputs = typename FlowEquations<dim>::Inputs;

  std::vector<Index> traces_of_deforming_fractures() const;
  void assemble(const Inputs& inputs);
  /// Collective. If any conductors float, changes the assembled system to their basis.
  bool take_floating_basis(const Inputs& inputs);
  void add_to_matrix(const std::array<Index, dim + 1>& traces, const LocalFlow<dim + 1>& local);
  void add_inflow(const std::array<Index, dim + 1>& traces, const SideValues<dim + 1>& outflow);
  void recover(const Inputs& inputs);
  /// The error of a head that the tolerance allows, given the size of the correction.
  std::function<double(double)> error_target() const;

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  double tolerance_;
  State<dim>& state_;
  const State<dim>& old_;
  SolverLog log_;

  DistributedSpace space_;
  FlowBoundary<dim> boundary_;
  FlowEquations<dim> equations_;
  AssembledMatrix matrix_;
  FloatingClusters clusters_;
  DiffusionSolver solver_;
  std::vector<double> inflow_;     ///< Net, by local trace; complete at the owned ones.
  std::vector<double> correction_; ///< By owned trace.
  std::vector<Index> given_traces_;
  /// By rock cell: whether it has a wall or a given head. The others' part of the matrix is saved
  /// for as long as the step's size, the materials and this β stay the same.
  std::vector<char> is_at_rim_;
  std::optional<std::vector<double>> saved_stabilization_;
  Components fracture_clusters_;
  // Of this rank's cells in the last solve. The last two are by cluster, and then of all cells.
  double sources_ = 0, stored_ = 0;
  std::vector<double> stabilized_, turnover_;
  const Stabilization* last_stabilization_ = nullptr;
  double inverse_step_ = 0;
  double last_correction_ = 0; ///< In units of the allowed error.
  bool is_exact_ = false;
};

} // namespace fissura::detail
