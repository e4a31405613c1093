#pragma once

#include <fissura/base/geometry.h>
#include <fissura/base/parallel.h>
#include <fissura/coupling/residuals.h>
#include <fissura/discretization/flow/fluid_balance.h>
#include <fissura/discretization/mechanics/support_forces.h>
#include <fissura/discretization/transport/transport_balance.h>

#include <map>
#include <string>
#include <vector>

namespace fissura {

/// Counts of the solvers' work.
struct SolverWork {
  int coupling_iterations = 0;
  int flow_iterations = 0;
  int mechanics_iterations = 0; ///< MPGP steps, multigrid iterations, or solves with LU factors.
  int hessian_products = 0;
  int newton_steps = 0;  ///< Of the contact, or of all equations at once.
  int linear_solves = 0; ///< Linearised systems of any kind.

  SolverWork& operator+=(const SolverWork& other) {
    coupling_iterations += other.coupling_iterations;
    flow_iterations += other.flow_iterations;
    mechanics_iterations += other.mechanics_iterations;
    hessian_products += other.hessian_products;
    newton_steps += other.newton_steps;
    linear_solves += other.linear_solves;
    return *this;
  }
};

struct IterationReport {
  int step = 0; ///< 0 for the start.
  double time = 0;
  int iteration = 0;
  CouplingResiduals residuals;
  SolverWork work;
  GlobalIndex closed_cells = 0;
};

struct StepReport {
  int step = 0;
  double time = 0;
  double step_size = 0; ///< 0 for the start.
  SolverWork work;
  GlobalIndex closed_cells = 0;
  bool has_balance = false; ///< Whether the flow was solved.
  FluidBalance balance;
  /// With mechanics: the force on the rock through each entry of Model::boundaries, reactions
  /// included [N; in 2D per metre].
  std::vector<Vec<3>> forces{};
  std::map<std::string, TransportBalance> added_balances{}; ///< By the name of an added equation.
  std::vector<SupportForces> supports{};                    ///< By entry of Model::supports.
};

/// From within a solve.
struct ProgressReport {
  int step = 0;
  double time = 0;
  int iteration = 0;        ///< Of the coupling.
  const char* solver = "";  ///< "flow", "mechanics", "coupling" or "transport".
  int inner_iterations = 0; ///< Of both solvers, in this step so far.
};

/// Receives all that a run has to say; the library itself never prints. Every rank calls its
/// observers with the same reports, so they may communicate. If one throws, all ranks do.
class Observer {
public:
  virtual ~Observer() = default;
  virtual void on_message(const std::string& /*message*/) {}
  /// Before a run: the ends of the steps that it plans to take.
  virtual void on_plan(const std::vector<double>& /*step_ends*/) {}
  virtual void on_iteration(const IterationReport& /*report*/) {}
  virtual void on_step(const StepReport& /*report*/) {}
  /// In each iteration of the inner solvers, so it should be quick. If it throws, the step
  /// is taken back.
  virtual void on_progress(const ProgressReport& /*report*/) {}
  /// Times at which it needs a step to end, besides those that the caller asks for.
  virtual std::vector<double> stops() const { return {}; }
};

} // namespace fissura
