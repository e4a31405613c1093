#pragma once

#include <fissura/discretization/flow/storage.h>
#include <fissura/discretization/mechanics/contact_constraints.h>
#include <fissura/discretization/transport/advection.h>

#include <memory>
#include <optional>

namespace fissura {

class ContactSolverFactory;
class LinearSolverFactory;

enum class MechanicsMethod { automatic, dual_mpgp, multigrid, direct };

enum class CouplingMethod { automatic, fixed_stress, newton };

struct SolverOptions {
  struct Coupling {
    CouplingMethod method = CouplingMethod::automatic; ///< Picks the coupler in run_case().
    double tolerance = 1e-4;                           ///< See StoppingTest.
    int max_iterations = 200;
  } coupling;

  struct Mechanics {
    MechanicsMethod method = MechanicsMethod::automatic;
    double tolerance = 1e-6;
    ContactConstraints constraints = ContactConstraints::node;
    /// In place of the `method`: Newton's method, with this solver for its steps.
    std::shared_ptr<const LinearSolverFactory> linear_solver{};
    /// In place of both.
    std::shared_ptr<const ContactSolverFactory> contact_solver{};
    /// Of the displacement: 1 or 2. With 0, run_case() chooses, and a Simulation takes 1.
    int order = 0;
  } mechanics;

  struct Flow {
    double tolerance = 1e-9; ///< Of the largest error of a head, relative to the range of heads.
    Storage storage = Storage::automatic;
    std::shared_ptr<const LinearSolverFactory> linear_solver{}; ///< Default: MultigridCg.
    /// Lets a coupled step end once the flow's error is well below the coupling's tolerance, and
    /// the fluid is balanced. A `tolerance` below the default turns it off.
    bool follows_coupling = true;
  } flow;

  int max_halvings = 6; ///< Of a step that does not converge.

  struct Transport {
    Advection advection = Advection::automatic;
    std::optional<double> max_step{}; ///< s. Heat and the tracer subdivide longer steps.
    /// The walls' model of thin fronts also serves between kinds of rock. A case has it unless it
    /// is `as_given`.
    bool has_fronts_between_rocks = false;
  } transport{};
};

} // namespace fissura
