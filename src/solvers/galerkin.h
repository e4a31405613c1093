#pragma once

#include "earlier_rows.h"

namespace fissura::detail {

/// Collective. Lᵀ A P
RCP<Matrix> galerkin_product(const Matrix& left, const Matrix& matrix, const Matrix& prolongation);

/// Collective. Adds Pᵀ ΔA P to `coarse`, where ΔA is the change of `fine` since `before`. Returns
/// what that has overwritten.
EarlierRows add_galerkin_change(const Matrix& fine, const EarlierRows& before,
                                const Matrix& prolongation, const Matrix& coarse);

} // namespace fissura::detail
