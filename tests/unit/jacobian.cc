// Taylor tests: the Jacobian of a step is the derivative of its residual.

#include "helpers.h"

using namespace fissura;
using namespace fissura::testing;

namespace {

/// Solves a step, and moves away from the solution along its first correction.
struct TaylorTest {
  using Values = StepEquations::Values;

  void solve(CouplingStep& step) {
    StepEquations& equations = step.equations();
    equations.evaluate(0);
    equations.linearize();
    const Values direction = equations.correction(1e-6);
    NewtonCoupler().solve(step);
    if (std::isinf(step.step_size()))
      return;

    equations.evaluate(0);
    equations.linearize();
    const Values start = equations.residual(), slope = equations.jacobian_times(direction);
    const std::array<Index, 4> starts{0, n_displacements, count(start) - n_heads, count(start)};
    double moved = 0;
    for (int k = 0; k < 2; ++k) {
      moved += equations.move(direction, lengths[k] - moved).step_length;
      equations.evaluate(0);
      for (int block = 0; block < 3; ++block) {
        double remainder = 0, change = 0;
        for (Index i = starts[block]; i < starts[block + 1]; ++i) {
          remainder =
              std::max(remainder, std::abs(equations.residual()[i] - start[i] + moved * slope[i]));
          change = std::max(change, std::abs(moved * slope[i]));
        }
        remainders[block][k] =
            max_over_ranks(remainder, step.comm()) / max_over_ranks(change, step.comm());
      }
    }
  }

  static constexpr std::array<double, 2> lengths{
      1e-5, 1e-4}; ///< Rising, as a move follows the laws' curves.
  Index n_displacements = 0, n_heads = 0;
  std::array<std::array<double, 2>, 3> remainders{}; ///< Over the change; by block, then length.
};

/// A joint that is fed in its middle, under a load that shears it.
Model fed_joint(int dim, const std::string& kind) {
  Model model = plain_rock(Physics::coupled);
  model.rock[0].biot_coefficient = 0.6;
  model.rock[0].conductivity = 1e-11;
  FractureMaterial& joint = model.fractures.emplace_back();
  joint.regions = {"fractures"};
  joint.width = 1e-5;
  joint.storativity = 1e-5;
  if (kind == "layer") {
    joint.young_modulus = 1e5;
    joint.min_aperture = 5e-6;
  } else if (kind == "closure") {
    joint.closure.initial_stiffness = 5e10;
    joint.closure.max_closure = 8e-6;
  } else {
    joint.bare = true;
  }
  if (kind != "layer") {
    joint.friction.coefficient = 0.3;
    joint.friction.dilation_angle = 3;
    joint.friction.cohesion = kind == "cohesion" ? 2e4 : 0;
  }
  if (kind == "well") {
    Well& well = model.wells.emplace_back();
    well.name = "pump";
    well.path = {{0.45, 0.5}};
    if (dim == 3)
      well.path = {{0.45, 0.48, 0.4}, {0.45, 0.52, 0.4}};
    well.radius = 1e-3;
    well.rate = 1e-9;
  } else {
    joint.source = [](const Point& x, double) { return std::abs(x[0] - 0.5) < 0.13 ? 0.05 : 0.0; };
  }
  model.initial.pressure_head = 0;
  on(model, {"y_min"}).displacement = 0;
  on(model, {"y_max"}).traction = [](const Point&, double t) { return Point(1e3 * t, -5e5, 0); };
  on(model, {"x_max"}).pressure_head = 0;
  return model;
}

} // namespace

TEMPLATE_TEST_CASE_SIG("The Jacobian of momentum, contact and mass passes Taylor's test", "[ranks]",
                       ((int dim), dim), 2, 3) {
  const std::string kind = GENERATE("layer", "bare", "cohesion", "closure", "well");
  CAPTURE(kind);
  SolverOptions options;
  options.coupling.tolerance = 1e-8;
  Simulation<dim, TaylorTest> simulation(
      unit_box<dim>(dim == 2 ? 16 : 4, {wall<dim>(0.25, 0.5, 1, 0.5)}), fed_joint(dim, kind),
      options);
  const Mesh<dim>& mesh = simulation.mesh();
  TaylorTest& test = simulation.coupler;
  test.n_displacements = dim * mesh.node_layout.n_owned;
  test.n_heads = mesh.trace_layout.n_owned +
                 (kind == "well" && rank_in(mesh.comm) == size_of(mesh.comm) - 1 ? 1 : 0);
  simulation.advance_to(200);
  for (const auto& [shorter, longer] : test.remainders) {
    CAPTURE(longer, shorter);
    CHECK(longer < 1e-2);
    CHECK(shorter < std::max(longer / 5, 1e-4)); // of first order, down to the iteration's error
  }
}
