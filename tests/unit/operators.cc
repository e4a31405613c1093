// The spaces and operators, as a program uses them without a Simulation.

#include "helpers.h"

#include <fissura/operators.h>

using namespace fissura;
using namespace fissura::testing;

namespace {

double apart(Vector values, const Vector& reference) {
  values.update(-1, reference, 1);
  return values.normInf() / reference.normInf();
}

double to_rounding(double size) {
  return 1e-13 * size;
}

} // namespace

TEMPLATE_TEST_CASE_SIG("Each space holds the functions of its order", "[ranks]", ((int dim), dim),
                       2, 3) {
  const Mesh<dim> mesh = build_mesh<dim>(jiggled(unit_box<dim>(4, small_network<dim>()), 0.04),
                                         {{{"fractures"}, {}, {}}}, MPI_COMM_WORLD);
  const double depth = dim - 2;
  const Point in_rock(0.13, 0.81, 0.37 * depth), in_fracture(0.9, 0.5, 0.1 * depth);
  const auto linear = [&](const Point& x) { return Point(x[1], 1 - 2 * x[0], depth * x[0]); };
  const auto radial = [&](const Point& x) { return Point(1 + x[0], x[1] - 3, x[2]); };
  const P1Space<dim> p1(mesh);
  const TraceSpace<dim> traces(mesh);
  for (const auto& [x, medium] :
       {std::pair(in_rock, Medium::rock), {in_fracture, Medium::fracture}}) {
    CHECK((p1.evaluate(p1.interpolate(linear), {x}, medium)[0] - linear(x)).norm() < 1e-13);
    CHECK(traces.evaluate(traces.interpolate(formula("x - 2 * y + 3 * z")), {x}, medium)[0] ==
          Approx(x[0] - 2 * x[1] + 3 * x[2]));
  }
  const P0Space<dim> p0(mesh);
  CHECK(p0.evaluate(p0.interpolate(formula("y > 0.5 ? 2 : 7")), {in_rock})[0] == 2);
  const RT0Space<dim> rt0(mesh);
  const Vector v = rt0.interpolate(radial, {4, 0, 0});
  CHECK((rt0.evaluate(v, {in_rock})[0] - radial(in_rock)).norm() < 1e-12);
  CHECK(rt0.evaluate(v, {{0.6, 0.5, 0.1 * depth}}, Medium::fracture)[0][0] == Approx(4));
  CHECK_THROWS_WITH(p1.evaluate(p1.interpolate(linear), {{2, 2, 0}}), mentions("outside"));
}

TEMPLATE_TEST_CASE_SIG("The mixed and the hybrid method have one solution", "[ranks]",
                       ((int dim), dim), 2, 3) {
  Model model = plain_rock(Physics::flow);
  model.rock[0].source = formula("1e-8 * x");
  auto& fracture = add_fractures(model, 1e-4, 1);
  fracture.roughness = 0.1;
  fracture.normal_conductivity = 1e-11;
  fracture.storativity = 1e-2;
  model.initial.pressure_head = formula("x * y");
  on(model, {"x_min"}).pressure_head = formula("3 + y");
  on(model, {"x_max", "y_min"}).outflow = formula("1e-8 * (1 + y)");
  on(model, {"y_max"}).pressure_head = 1;
  auto shapes = small_network<dim>();
  shapes.push_back(wall<dim>(0, 1, 0.5, 1));
  shapes.push_back(wall<dim>(0.25, 0, 0.5, 0));
  const Mesh<dim> mesh = build_mesh<dim>(jiggled(unit_box<dim>(4, shapes), 0.04),
                                         model.fracture_selections(), MPI_COMM_WORLD);
  const DiscreteModel<dim> problem(mesh, model);
  const Deformation rigid = problem.undeformed();
  constexpr double step_size = 50;

  const TraceSpace<dim> traces(mesh);
  HybridDarcy<dim> hybrid(traces, problem, Storage::consistent);
  FlowState state = hybrid.initial_state();
  const Heads old = state.heads;
  const Stabilization none;
  const FlowStep step{step_size, old, rigid, rigid, old, none};
  hybrid.update(state);
  hybrid.assemble(step, state);
  Vector correction(traces.map());
  solve_or_throw(*MultigridCg().create({hybrid.matrix()}), hybrid.residual(), correction,
                 to_rounding);
  hybrid.correct(correction, step, state);

  const P0Space<dim> heads(mesh);
  const RT0Space<dim> fluxes(mesh);
  const MixedDarcy<dim> mixed(fluxes, heads, problem);
  const BlockSystem system({heads.map(), fluxes.map()});
  const auto matrix = system.matrix({{0, 0, 1, mixed.storage()},
                                     {0, 1, step_size, mixed.divergence(), true},
                                     {1, 0, -1, mixed.divergence()},
                                     {1, 1, 1, mixed.resistance(rigid)}});
  Vector both(system.map());
  solve_or_throw(
      *DirectFactorization().create({matrix, false}),
      system.join({mixed.mass_load(heads.vector_of(old), step_size), mixed.flux_load(rigid)}), both,
      to_rounding);
  CHECK(apart(system.part(both, 0), heads.vector_of(state.heads)) < 1e-8);
  CHECK(apart(system.part(both, 1), fluxes.vector_of(hybrid.outflows(step, state))) < 1e-8);
}

TEMPLATE_TEST_CASE_SIG("Each contact solver closes a layer from the public blocks", "[ranks]",
                       ((int dim), dim), 2, 3) {
  Model model = plain_rock(Physics::mechanics);
  model.rock[0].poisson_ratio = 0;
  add_fractures(model, 1e-3, 1e7).min_aperture = 5e-4;
  on(model, {"y_min"}).displacement = 0;
  on(model, {"y_max"}).traction = {0, -8e6, 0};
  const Mesh<dim> mesh = build_mesh<dim>(unit_box<dim>(4, {wall<dim>(0, 0.5, 1, 0.5)}),
                                         model.fracture_selections(), MPI_COMM_WORLD);
  const DiscreteModel<dim> problem(mesh, model);
  const P1Space<dim> displacements(mesh);
  const Elasticity<dim> elasticity(displacements, problem);
  ContactOperator<dim> contact(elasticity);
  const std::vector<std::shared_ptr<ContactSolverFactory>> factories{
      std::make_shared<DualMpgp>(), std::make_shared<SemismoothNewton>(),
      std::make_shared<SemismoothNewton>(std::make_shared<DirectFactorization>()),
      std::make_shared<SemismoothNewton>(std::make_shared<MultigridCg>())};
  for (const auto& factory : factories) {
    Vector x(displacements.map()), forces(contact.matrix()->getRowMap());
    factory->create(contact.system())
        ->solve(elasticity.load(), contact.conditions(), {1e-9}, x, forces);
    CHECK(forces.norm1() == Approx(3e6)); // the layer carries 5 MPa at half its width
    const Vector u = displacements.vector_of(elasticity.displacement(x));
    CHECK(displacements.evaluate(u, {{0.3, 1, 0.3 * (dim - 2)}})[0][1] == Approx(-8e-3 - 5e-4));
  }
}

TEST_CASE("Multigrid's iterations hardly grow with the mesh", "[ranks]") {
  std::vector<int> iterations;
  for (const int n : {160, 320}) {
    Model model = plain_rock(Physics::flow);
    on(model, {}).pressure_head = 0;
    const Mesh<2> mesh = build_mesh<2>(unit_box<2>(n), {}, MPI_COMM_WORLD);
    const DiscreteModel<2> problem(mesh, model);
    const TraceSpace<2> traces(mesh);
    HybridDarcy<2> darcy(traces, problem);
    const FlowState state = darcy.initial_state();
    const Deformation rigid = problem.undeformed();
    darcy.assemble({HUGE_VAL, state.heads, rigid, rigid, state.heads, {}}, state);

    const Vector exact = traces.interpolate(formula("x * (1 - y) + sin(300 * x * y)"));
    Vector b(traces.map()), x(traces.map());
    darcy.matrix()->apply(exact, b);
    iterations.push_back(
        solve_or_throw(*MultigridCg().create({darcy.matrix()}), b, x, [](double size) {
          return 1e-9 * size;
        }).iterations);
    CHECK(apart(x, exact) < 1e-8);
  }
  CHECK(iterations[0] > 3); // or it was a factorisation
  CHECK(iterations[1] <= std::min(iterations[0] + 6, 30));
}

TEST_CASE("Linear heads serve as the flow's coarse space, unless the rock is too rough",
          "[ranks]") {
  constexpr int n = 12;
  const Mesh<3> mesh = build_mesh<3>(unit_box<3>(n), {}, MPI_COMM_WORLD);
  const TraceSpace<3> traces(mesh);
  const auto n_columns = [&](const char* conductivity, double step_size) {
    Model model = plain_rock(Physics::flow);
    model.rock[0].conductivity = formula(conductivity);
    model.rock[0].storativity = 1;
    on(model, {"z_min"}).pressure_head = 0;
    const DiscreteModel<3> problem(mesh, model);
    HybridDarcy<3> darcy(traces, problem, Storage::lumped);
    const FlowState state = darcy.initial_state();
    const Deformation rigid = problem.undeformed();
    darcy.assemble({step_size, state.heads, rigid, rigid, state.heads, {}}, state);

    const Vector exact = traces.interpolate(formula("z * (1 - y) + sin(300 * x * y)"));
    Vector b(traces.map()), x(traces.map());
    darcy.matrix()->apply(exact, b);
    LinearSystem system{darcy.matrix()};
    system.coarse_space = [&] { return darcy.coarse_space(); };
    const KrylovResult result = solve_or_throw(*MultigridCg().create(system), b, x,
                                               [](double size) { return 1e-9 * size; });
    CHECK(apart(x, exact) < 1e-7);
    CHECK(result.iterations < 60);
    const auto space = darcy.coarse_space();
    return space.is_null() ? 0 : static_cast<int>(space->getDomainMap()->getGlobalNumElements());
  };
  constexpr int n_nodes = (n + 1) * (n + 1) * (n + 1);
  CHECK(n_columns("1", HUGE_VAL) == n_nodes);
  CHECK(n_columns("1", 1e-9) == n_nodes); // storage rules, so nothing aggregates
  // Two conductors that meet in a line.
  CHECK(n_columns("(x - 0.5) * (y - 0.5) > 0 ? 1 : 1e-6", HUGE_VAL) == n_nodes + n + 1);
  CHECK(n_columns("sin(1e3 * x + 2e3 * y * z) > 0.95 ? 1 : 1e-6", HUGE_VAL) == 0);
}

TEMPLATE_TEST_CASE_SIG("A transport keeps nothing of an assembly that the next outdates", "[ranks]",
                       ((int dim), dim), 2, 3) {
  Model model = plain_rock(Physics::flow);
  add_fractures(model, 1e-4, 1);
  model.initial_concentration = formula("x * x + y");
  on(model, {"x_min"}).concentration = 2;
  const Mesh<dim> mesh = build_mesh<dim>(jiggled(unit_box<dim>(4, small_network<dim>()), 0.04),
                                         {{{"fractures"}, {}, {}}}, MPI_COMM_WORLD);
  const DiscreteModel<dim> problem(mesh, model);
  const TransportedQuantity tracer{&Model::initial_concentration, &BoundaryCondition::concentration,
                                   nullptr, &BoundaryAssignment::Conditions::tracer,
                                   &Well::concentration};
  const auto uniform = [&](double value) {
    return CellValues{std::vector<double>(mesh.rock.size(), value),
                      std::vector<double>(mesh.fractures.size(), value)};
  };
  const RT0Space<dim> rt0(mesh);
  const auto residual = [&](Transport<dim>& transport, const std::array<double, 3>& given) {
    const auto [conductivity, speed, dispersivity] = given;
    TransportCoefficients coefficients{uniform(1), uniform(1), uniform(conductivity), uniform(0)};
    coefficients.widths = uniform(1e-4).fractures;
    if (dispersivity > 0)
      coefficients.dispersivity = coefficients.transverse_dispersivity = uniform(dispersivity);
    const CellValues values = transport.initial_values(),
                     fronts = transport.initial_fronts(coefficients);
    transport.assemble({1, 1, values, fronts}, coefficients,
                       rt0.outflows(rt0.interpolate({speed, speed, 0}, {speed, 0, 0})));
    return transport.residual(transport.vector_of(values));
  };
  Transport<dim> used(problem, tracer);
  for (const std::array<double, 3> given :
       {std::array{1., 1., 0.}, {1, -30, 0}, {3, -30, 0}, {3, -30, 0.1}, {3, 2, 0.1}, {3, 2, 0}}) {
    Transport<dim> fresh(problem, tracer);
    CHECK(apart(residual(used, given), residual(fresh, given)) < 1e-13);
  }
}
