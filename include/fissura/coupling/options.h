#pragma once

#include <fissura/discretization/contact_constraints.h>

namespace fissura {

/// Where a cell stores its fluid.
enum class Storage {
  consistent, ///< At its centre. Heads over- and undershoot at very short steps.
  lumped,     ///< In equal shares on its sides.
};

enum class MechanicsMethod { automatic, dual_mpgp, multigrid, direct };

enum class CouplingMethod { automatic, fixed_stress };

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
  } mechanics;

  struct Flow {
    double tolerance = 1e-9; ///< Of the largest error of a head, relative to the range of heads.
    Storage storage = Storage::lumped;
  } flow;

  int max_halvings = 6; ///< Of a step that does not converge.
};

} // namespace fissura
