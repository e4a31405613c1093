#include "gathered_factors.h"

namespace fissura::detail {

std::unique_ptr<DirectSolver> factorize_in_panels(const RCP<const Matrix>& matrix, Use use) {
  if (use == Use::preconditioner)
    return std::make_unique<GatheredFactors<float, true>>(matrix);
  return std::make_unique<GatheredFactors<double, true>>(matrix);
}

} // namespace fissura::detail
