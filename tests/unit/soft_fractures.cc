#include "helpers.h"

using namespace fissura;
using namespace fissura::testing;

namespace {

/// Uneven cells make the constraints on them nearly dependent, rather than exactly.
MeshData warped_network(int n) {
  return mapped(unit_box<3>(n, small_network<3>()), [](Point x) {
    const Point old = x;
    for (int d = 0; d < 3; ++d)
      x[d] += 0.05 * std::sin(4 * M_PI * old[d]) * std::sin(7 * old[0] + 9 * old[1] + 11 * old[2]);
    return x;
  });
}

} // namespace

TEST_CASE("Multigrid finds the apertures among nearly dependent constraints", "[ranks]") {
  Model model = squeezed_network();
  model.physics = Physics::mechanics;
  model.fractures[0].min_aperture = 1e-6;
  model.fractures[0].young_modulus = 1e3;
  const MeshData data = warped_network(12);
  const auto solved = [&](MechanicsMethod method, double tolerance) {
    SolverOptions options;
    options.mechanics.constraints = ContactConstraints::cell;
    options.mechanics.method = method;
    options.mechanics.tolerance = tolerance;
    Simulation<3> simulation(data, model, options);
    simulation.start();
    return Fingerprint(simulation.solution()).cells;
  };
  const auto dual = solved(MechanicsMethod::dual_mpgp, 1e-11);
  for (const double tolerance : {1e-6, 1e-8}) {
    const auto multigrid = solved(MechanicsMethod::multigrid, tolerance);
    double aperture_error = 0, displacement = 0;
    for (std::size_t i = 0; i < dual.size(); ++i) {
      aperture_error =
          std::max(aperture_error, std::abs(multigrid[i].values[2] - dual[i].values[2]));
      displacement = std::max(displacement, dual[i].values[1]);
    }
    CHECK(aperture_error < 5 * tolerance * displacement);
  }
}
