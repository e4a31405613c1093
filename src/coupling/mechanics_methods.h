#pragma once

#include <fissura/base/parallel.h>
#include <fissura/coupling/options.h>

#include <vector>

namespace fissura::detail {

inline const char* name_of(MechanicsMethod method) {
  return method == MechanicsMethod::dual_mpgp ? "dual_mpgp"
         : method == MechanicsMethod::direct  ? "direct"
                                              : "multigrid";
}

/// The methods to try, in order. MPGP solves the problem without joint laws only.
inline std::vector<MechanicsMethod> methods_for(MechanicsMethod asked, int dim,
                                                GlobalIndex n_unknowns, bool has_joint_laws) {
  const auto factorizing = has_joint_laws ? MechanicsMethod::direct : MechanicsMethod::dual_mpgp;
  if (asked != MechanicsMethod::automatic)
    return {asked == MechanicsMethod::dual_mpgp ? factorizing : asked};
  // Beyond the first sizes multigrid is the faster: sooner with joint laws, as Newton's method
  // factorises in each step. Beyond the second, the factors take gigabytes.
  const GlobalIndex small =
      has_joint_laws ? (dim == 2 ? 20'000 : 2000) : (dim == 2 ? 200'000 : 10'000);
  if (n_unknowns <= small)
    return {factorizing, MechanicsMethod::multigrid};
  if (n_unknowns <= (dim == 2 ? 2'000'000 : 200'000))
    return {MechanicsMethod::multigrid, MechanicsMethod::direct};
  return {MechanicsMethod::multigrid};
}

} // namespace fissura::detail
