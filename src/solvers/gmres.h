#pragma once

#include <fissura/solvers/conjugate_gradients.h>

namespace fissura::detail {

/// Collective. Belos's flexible GMRES for Ax = b, from x = 0, with `multiply` as A.
///
/// The arguments are those of conjugate_gradients(). The first error is estimated in the same way,
/// and is taken to fall with the residual.
[[nodiscard]] KrylovResult gmres(const std::function<void(const Vector&, Vector&)>& multiply,
                                 const Operator& preconditioner, const Vector& b, Vector& x,
                                 const std::function<double(double)>& target, int max_iterations);

} // namespace fissura::detail
