// States that the elements represent exactly must come out to rounding.

#include "helpers.h"

using namespace fissura;
using namespace fissura::testing;

namespace {

SolverOptions with_any_storage() {
  SolverOptions options = tight_options();
  options.flow.storage = GENERATE(Storage::lumped, Storage::consistent);
  return options;
}

template <int dim>
double head_error(const Solution<dim>& solution, const std::function<double(const Point&)>& exact) {
  double error = 0;
  for (const Medium medium : {Medium::rock, Medium::fracture})
    error = std::max(error, largest(solution.mesh(), medium, [&](Index c, const Point& x) {
                       return std::abs(solution.pressure_head(medium, c) - exact(x));
                     }));
  return error;
}

} // namespace

TEMPLATE_TEST_CASE_SIG("A linear displacement is exact", "[ranks]", ((int dim), dim), 2, 3) {
  const auto exact = [](const Point& x) {
    return 1e-3 * Vec<3>({1 + 2 * x[0] - x[1] + x[2], 3 * x[0] + x[1] - 2 * x[2],
                          dim == 3 ? x[0] - 4 * x[1] + x[2] : 0});
  };
  Model model = plain_rock(Physics::mechanics);
  on(model, {}).displacement = exact;
  // 3D is large enough for MUMPS; 2D goes to Amesos2.
  Simulation<dim> simulation(jiggled(unit_box<dim>(9), 0.02), model, tight_options());
  simulation.run();
  CHECK(displacement_error(simulation.solution(), exact) < 1e-15);
}

TEMPLATE_TEST_CASE_SIG("A block on inclined rollers, with a layer across it, is strained uniformly",
                       "[ranks]", ((int dim), dim), 2, 3) {
  const auto rotation = skew_rotation<dim>();
  const double load = -1e6, width = 1e-3, layer_modulus = 1e8, push = 2e-4;
  const double constrained_modulus = 1e9 * 0.75 / (1.25 * 0.5);
  Model model = plain_rock(Physics::mechanics);
  add_fractures(model, width, layer_modulus);
  on(model, {"*_min", "*_max"}).normal_displacement = 0;
  model.boundaries[0].where = [&](const Point& x) { return (x * rotation)[1] < 1 - 1e-9; };
  on(model, {"y_min"}).normal_displacement = -push;
  on(model, {"y_max"}).stress = load;
  Simulation<dim> simulation(mapped(jiggled(unit_box<dim>(4, {wall<dim>(0, 0.5, 1, 0.5)}), 0.04),
                                    [&](const Point& x) { return rotation * x; }),
                             model, tight_options());
  simulation.run();

  const auto solution = simulation.solution();
  const double closure = load * width / layer_modulus;
  CHECK(
      largest(solution.mesh(), Medium::rock, [&](Index c, const Point& x) {
        const double y = (x * rotation)[1];
        const double along = push + load / constrained_modulus * y + (y > 0.5 ? closure : 0);
        Location centre{true, c, {}};
        centre.weights.fill(1.0 / (dim + 1));
        return (solution.displacement(Medium::rock, centre) - rotation * Point(0, along, 0)).norm();
      }) < 1e-15);
  CHECK(largest(solution.mesh(), Medium::fracture, [&](Index c, const Point&) {
          return std::abs(solution.aperture(c) - width - closure);
        }) < 1e-15);
}

TEMPLATE_TEST_CASE_SIG("A layer on the boundary has its whole width on one side", "[ranks]",
                       ((int dim), dim), 2, 3) {
  Model model = plain_rock(Physics::mechanics);
  model.rock[0].poisson_ratio = 0;
  add_fractures(model, 1e-3, 1e7).min_aperture = 5e-4;
  on(model, {"y_min"}).displacement = 0;
  on(model, {"y_max"}).traction = {0, formula("-1e6 * (1 + 9 * t)"), 0};
  Simulation<dim> simulation(unit_box<dim>(3, {wall<dim>(0, 0, 1, 0)}), model, tight_options());
  const auto solution = simulation.solution();
  for (const auto& [time, aperture, contact] : {std::tuple(0.0, 9e-4, 0.0), {1.0, 5e-4, 5e6}}) {
    simulation.run(time > 0 ? Schedule{{{time, 1}}} : Schedule());
    const auto top = Sampler<dim>(solution.mesh(), {{0.4, 1, 0.4}})(solution)[0];
    CHECK(top.displacement[1] == Approx(aperture - 1e-3 - 1e-3 * (1 + 9 * time)).epsilon(1e-10));
    const auto layer =
        Sampler<dim>(solution.mesh(), {{0.4, 0, 0.3}}, Medium::fracture)(solution)[0];
    CHECK(layer.aperture == Approx(aperture).epsilon(1e-10));
    CHECK(layer.contact_pressure == Approx(contact).margin(1e-2));
  }
}

TEMPLATE_TEST_CASE_SIG("A linear head is exact with a full conductivity tensor", "[ranks]",
                       ((int dim), dim), 2, 3) {
  const Vec<3> gradient({2, -3, dim == 3 ? 1.0 : 0.0});
  const auto exact = [&](const Point& x) { return 7 + gradient * x; };
  SymTensor<3> k;
  k[0][0] = 3e-6, k[1][1] = 2e-6, k[2][2] = 1e-6, k[0][1] = 1e-6, k[1][2] = dim == 3 ? -5e-7 : 0;
  Model model = plain_rock(Physics::flow);
  model.rock[0].conductivity = [&](const Point&) { return k; };
  if (GENERATE(false, true))
    model.initial.pressure_head = exact;
  on(model, {}).pressure_head = exact;
  on(model, {"x_max"}).outflow = -(k * gradient)[0];
  Simulation<dim> simulation(jiggled(unit_box<dim>(5), 0.04), model, with_any_storage());
  simulation.run({{{1, 0.5}}});
  const auto solution = simulation.solution();
  CHECK(head_error(solution, exact) < 1e-11);
  CHECK(largest(solution.mesh(), Medium::rock, [&](Index c, const Point&) {
          return (solution.velocity(Medium::rock, c) + k * gradient).norm();
        }) < 1e-16);
}

TEMPLATE_TEST_CASE_SIG("Flow across a blocking fracture meets its resistance", "[ranks]",
                       ((int dim), dim), 2, 3) {
  Model model = plain_rock(Physics::flow);
  auto& fracture = add_fractures(model, 1e-3, 1);
  fracture.normal_conductivity = 1e-11; // as much resistance as the metre of rock
  on(model, {"y_min"}).pressure_head = 0;
  on(model, {"y_max"}).pressure_head = 2;
  Simulation<dim> simulation(jiggled(unit_box<dim>(4, {wall<dim>(0, 0.5, 1, 0.5)}), 0.04), model,
                             with_any_storage());
  simulation.run();
  CHECK(head_error(simulation.solution(), [](const Point& x) {
          return std::abs(x[1] - 0.5) < 1e-9 ? 1 : x[1] + (x[1] > 0.5 ? 1 : 0);
        }) < 1e-11);
}

TEMPLATE_TEST_CASE_SIG("Still water stays still among inclined fractures", "[ranks]",
                       ((int dim), dim), 2, 3) {
  const Vec<3> up = skew_rotation<dim>() * Point(0, 1, 0);
  const auto hydrostatic = [&](const Point& x) { return 100 - up * x; };
  Model model = squeezed_network();
  model.gravity.up = {3 * up[0], 3 * up[1], 3 * up[2]};
  model.boundaries.resize(2);
  on(model, {"y_max"}).pressure_head = hydrostatic;
  model.initial = {};
  if (GENERATE(false, true))
    model.initial.pressure = [&](const Point& x) { return 1e4 * hydrostatic(x); };
  Simulation<dim> simulation(jiggled(unit_box<dim>(4, small_network<dim>()), 0.04), model,
                             with_any_storage());
  simulation.run({{{2000, 1000}}});
  const auto solution = simulation.solution();
  CHECK(head_error(solution, hydrostatic) < 1e-10);
  for (const Medium medium : {Medium::rock, Medium::fracture})
    CHECK(largest(solution.mesh(), medium, [&](Index c, const Point&) {
            const double k = medium == Medium::rock ? 1e-8 : solution.conductivity(c);
            return solution.velocity(medium, c).norm() / k;
          }) < 1e-10);
}

TEMPLATE_TEST_CASE_SIG("An initial stress in equilibrium moves nothing", "[ranks]",
                       ((int dim), dim), 2, 3) {
  Model model = plain_rock(Physics::mechanics);
  model.initial.pressure = 2e6;
  std::vector<FractureShape> fractures;
  Field total;
  SECTION("uniform, with fractures from boundary to boundary") {
    fractures = {wall<dim>(0, 0.5, 1, 0.5), wall<dim>(0.25, 0, 1, 0.75)};
    auto& layer = add_fractures(model, 1e-3, 1e6);
    layer.initial_stress = model.rock[0].initial_stress = {-3e6, 1e6, 0, 1e6, -5e6, 0, 0, 0, -4e6};
    total = {-5e6, 1e6, 0, 1e6, -7e6, 0, 0, 0, -6e6};
  }
  SECTION("lithostatic, given as the total stress") {
    total = {formula("-1e4 * (9 - y)"), formula("-2.5e4 * (9 - y)"), formula("-2e4 * (9 - y)")};
    model.rock[0].initial_stress = total;
    model.rock[0].body_force = {0, -2.5e4, 0};
    model.rock[0].reference_is_initial_head = true;
  }
  on(model, {}).stress = total;
  on(model, {"y_min"}).displacement = 0;
  Simulation<dim> simulation(jiggled(unit_box<dim>(4, fractures), 0.04), model, tight_options());
  simulation.run();
  const auto solution = simulation.solution();
  CHECK(displacement_error(solution, [](const Point&) { return Vec<3>(); }) < 1e-14);
  CHECK(largest(solution.mesh(), Medium::rock, [&](Index c, const Point& x) {
          return (solution.total_stress(Medium::rock, c) - total.tensor({x})).norm();
        }) < 1e-4);
}

TEMPLATE_TEST_CASE_SIG("The fluid balance closes", "[ranks]", ((int dim), dim), 2, 3) {
  Model model = squeezed_network();
  model.rock[0].source = formula("1e-8 * x");
  model.fractures[0].source = -1e-5;
  on(model, {"y_max"}).outflow = formula("1e-11 * t");
  SolverOptions options = with_any_storage();
  options.coupling.tolerance = 1e-11;
  Simulation<dim> simulation(unit_box<dim>(4, small_network<dim>()), model, options);
  Recorder recorder;
  simulation.add_observer(recorder);
  simulation.run({{{300, 100}}});

  REQUIRE(recorder.steps.size() == 4);
  for (int step = 1; step <= 3; ++step) {
    const FluidBalance& balance = recorder.steps[step].balance;
    const double area = dim == 2 ? 1.75 + std::sqrt(0.5) : 2 + std::sqrt(0.125);
    CHECK(balance.sources == Approx(0.5e-8 - 1e-5 * 1e-4 * area).epsilon(1e-12));
    CHECK(balance.outflow[5] == Approx(1e-9 * (step - 0.5)).epsilon(1e-12));
    CHECK(balance.outflow[3] < 0);
    CHECK(std::abs(balance.imbalance()) < 1e-8 * std::abs(balance.outflow[3]));
  }
}
