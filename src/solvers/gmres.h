#pragma once

#include <fissura/solvers/conjugate_gradients.h>

namespace fissura::detail {

/// Flexible GMRES. It keeps its memory, as most solves take only a few iterations.
class Gmres {
public:
  /// Collective. For Ax = b from x = 0, with `multiply` as A.
  ///
  /// The arguments are those of conjugate_gradients(). The first error is estimated in the same
  /// way, and is taken to fall with the residual.
  [[nodiscard]] KrylovResult solve(const std::function<void(const Vector&, Vector&)>& multiply,
                                   const Operator& preconditioner, const Vector& b, Vector& x,
                                   const std::function<double(double)>& target, int max_iterations);

private:
  std::vector<double> basis_, images_;
};

} // namespace fissura::detail
