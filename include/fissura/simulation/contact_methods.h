#pragma once

#include <fissura/simulation/options.h>
#include <fissura/solvers/augmented_lagrangian.h>
#include <fissura/solvers/dual_qp.h>

#include <vector>

namespace fissura::detail {

struct ContactMethod {
  const char* name;
  std::shared_ptr<const ContactSolverFactory> factory;
};

/// The methods to try, in order. MPGP solves the problem without joint laws only.
inline std::vector<ContactMethod> contact_methods(const SolverOptions::Mechanics& options, int dim,
                                                  GlobalIndex n_unknowns, bool has_joint_laws) {
  if (options.contact_solver)
    return {{"contact_solver", options.contact_solver}};
  if (options.linear_solver)
    return {{"linear_solver", std::make_shared<SemismoothNewton>(options.linear_solver)}};

  const ContactMethod multigrid{"multigrid", std::make_shared<SemismoothNewton>()};
  const ContactMethod direct{
      "direct", std::make_shared<SemismoothNewton>(std::make_shared<DirectFactorization>())};
  const ContactMethod factorizing =
      has_joint_laws ? direct : ContactMethod{"dual_mpgp", std::make_shared<DualMpgp>()};
  if (options.method != MechanicsMethod::automatic)
    return {options.method == MechanicsMethod::multigrid ? multigrid
            : options.method == MechanicsMethod::direct  ? direct
                                                         : factorizing};
  // Beyond the first sizes multigrid is the faster: sooner with joint laws, as Newton's method
  // factorises in each step. Beyond the second, the factors take gigabytes.
  const GlobalIndex small =
      has_joint_laws ? (dim == 2 ? 20'000 : 2000) : (dim == 2 ? 200'000 : 10'000);
  if (n_unknowns <= small)
    return {factorizing, multigrid};
  if (n_unknowns <= (dim == 2 ? 2'000'000 : 200'000))
    return {multigrid, direct};
  return {multigrid};
}

} // namespace fissura::detail
