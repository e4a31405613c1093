#include <fissura/solvers/conjugate_gradients.h>

#include <cmath>
#include <numeric>
#include <utility>

namespace fissura {

// Belos's CG passes over the vectors twice as often, and they are what bounds the flow's solves.
KrylovResult conjugate_gradients(const Operator& a, const Operator& preconditioner, const Vector& b,
                                 Vector& x, const ErrorTarget& target, int max_iterations) {
  x.putScalar(0);
  if (!std::isfinite(largest_entry(b)))
    return {false, 0, std::nan(""), std::nan("")};
  const MPI_Comm comm = communicator_of(*b.getMap());
  const Index n = local_size(b);
  // The second holds the preconditioned residual, and then the product with the direction.
  Vector residual(b, Teuchos::Copy), image(b.getMap(), false), direction(b.getMap(), false);
  double *const r = entries(residual), *const z = entries(image), *const p = entries(direction),
                *const solution = entries(x);
  const auto dot = [&](const double* u, const double* v) {
    return sum_over_ranks(std::transform_reduce(u, u + n, v, 0.0), comm);
  };

  KrylovResult result;
  for (double energy = 0, last_gain = 1;;) {
    preconditioner.apply(residual, image);
    const double before = std::exchange(result.last_error, largest_entry(image));
    if (result.iterations == 0)
      result.first_error = result.last_error;
    if (!std::isfinite(result.last_error))
      return result;
    const double allowed = target(result.first_error);
    result.converged = result.last_error <= allowed;
    // Only the estimate of the next step's error would cost another cycle.
    const double gain = result.iterations > 0 ? result.last_error / before : 1;
    const double predicted =
        result.last_error * std::max(gain, result.iterations > 1 ? last_gain : std::sqrt(gain));
    last_gain = gain;
    if (result.converged || (predicted > allowed && result.iterations >= max_iterations))
      return result;

    const double last_energy = std::exchange(energy, dot(r, z));
    if (result.iterations++ == 0)
      std::copy_n(z, n, p);
    else
      std::transform(z, z + n, p, p, [kept = energy / last_energy](double now, double old) {
        return now + kept * old;
      });
    a.apply(direction, image);
    const double curvature = dot(p, z), length = energy / curvature;
    if (!(curvature > 0))
      return result;
    for (Index i = 0; i < n; ++i) {
      solution[i] += length * p[i];
      r[i] -= length * z[i];
    }
    if (predicted <= allowed)
      return {true, result.iterations, result.first_error, predicted};
  }
}

} // namespace fissura
