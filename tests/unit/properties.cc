#include "helpers.h"

using namespace fissura;
using namespace fissura::testing;

namespace {

template <int dim>
Fingerprint solved(MeshData data, const Model& model, const SolverOptions& options) {
  Simulation<dim> simulation(std::move(data), model, options);
  simulation.run({{{100, 100}}});
  return Fingerprint(simulation.solution());
}

/// New numbers for the points, a new order of the elements, and of each one's vertices.
MeshData shuffled(MeshData data, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<Index> new_index(data.points.size());
  std::iota(new_index.begin(), new_index.end(), 0);
  std::shuffle(new_index.begin(), new_index.end(), random);
  const auto old_points = data.points;
  for (Index i = 0; i < count(old_points); ++i)
    data.points[new_index[i]] = old_points[i];
  for (int dim = 0; dim <= 3; ++dim) {
    std::shuffle(data.elements[dim].begin(), data.elements[dim].end(), random);
    for (auto& element : data.elements[dim]) {
      for (int k = 0; k <= dim; ++k)
        element.vertices[k] = new_index[element.vertices[k]];
      std::shuffle(element.vertices.begin(), element.vertices.begin() + dim + 1, random);
    }
  }
  return data;
}

} // namespace

TEMPLATE_TEST_CASE_SIG("Rotating, translating, renumbering or flipping changes nothing", "",
                       ((int dim), dim), 2, 3) {
  SolverOptions options = tight_options();
  options.mechanics.constraints = GENERATE(ContactConstraints::node, ContactConstraints::cell);
  const MeshData data = jiggled(unit_box<dim>(4, small_network<dim>()), 0.04);
  const Model model = squeezed_network();
  const Fingerprint plain = solved<dim>(data, model, options);
  const auto rotation = skew_rotation<dim>();

  CHECK(solved<dim>(shuffled(data, 1), model, options).distance(plain) < 1e-7);
  CHECK(solved<dim>(mapped(data, [&](const Point& x) { return rotation * x; }), model, options)
            .distance(plain) < 1e-7);
  // Map coordinates hold a position to 1e-9 m only.
  const Point far(6.7e6, 1.6e6, dim == 3 ? -400 : 0);
  CHECK(solved<dim>(mapped(data, [&](const Point& x) { return x + far; }), model, options)
            .distance(plain) < 1e-6);
}

TEMPLATE_TEST_CASE_SIG("The walls keep their least distance, and press only where they touch", "",
                       ((int dim), dim), 2, 3) {
  SolverOptions options;
  options.mechanics.constraints = GENERATE(ContactConstraints::node, ContactConstraints::cell);
  options.mechanics.method = GENERATE(MechanicsMethod::dual_mpgp, MechanicsMethod::multigrid);
  for (unsigned seed = 0; seed < 4; ++seed) {
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> draw(-1, 1);
    Model model = squeezed_network();
    model.physics = Physics::mechanics;
    model.fractures[0].young_modulus = std::pow(10, 4 + draw(random));
    model.boundaries[2].traction = {2e5 * draw(random), -1e6 * (1.5 + draw(random)), 0};
    model.boundaries[2].stress = Field();
    Simulation<dim> simulation(jiggled(unit_box<dim>(4, small_network<dim>()), 0.04), model,
                               options);
    simulation.run();

    // From the displacements, as the reported aperture is rid of the solver's tolerance.
    const auto solution = simulation.solution();
    const auto gap = [&](Index c) {
      const auto& cell = solution.mesh().fractures[c];
      double sum = 1e-4 - 3e-5;
      for (int k = 0; k < dim; ++k)
        sum += (solution.displacement(cell.walls[0][k]) - solution.displacement(cell.walls[1][k])) *
               solution.normal(c) / dim;
      return sum;
    };
    const auto worst = [&](auto value) {
      return largest(solution.mesh(), Medium::fracture,
                     [&](Index c, const Point&) { return value(c); });
    };
    CHECK(worst([&](Index c) { return -gap(c); }) < 1e-7);
    CHECK(worst([&](Index c) { return std::abs(solution.aperture(c) - 3e-5 - gap(c)); }) < 1e-7);
    CHECK(worst([&](Index c) { return -solution.contact_pressure(c); }) <= 0);
    CHECK(worst([&](Index c) { return solution.contact_pressure(c); }) > 1e5);
    if (options.mechanics.constraints == ContactConstraints::cell)
      CHECK(worst([&](Index c) { return solution.contact_pressure(c) > 0 ? gap(c) : 0; }) < 1e-7);
  }
}

TEMPLATE_TEST_CASE_SIG("At very short steps storage on the sides keeps heads within their range",
                       "", ((int dim), dim), 2, 3) {
  const auto excess = [](const SolverOptions& options, double step) {
    Model model = plain_rock(Physics::flow);
    model.rock[0].conductivity = 1e-13;
    add_fractures(model, 1e-6, 1).storativity = 1e-3;
    model.initial.pressure_head = 0;
    on(model, {"x_max"}).pressure_head = 1;
    Simulation<dim> simulation(unit_box<dim>(dim == 2 ? 16 : 4, small_network<dim>()), model,
                               options);
    simulation.run({{{2 * step, step}}});
    double result = 0;
    for (const Medium medium : {Medium::rock, Medium::fracture})
      result =
          std::max(result, largest(simulation.mesh(), medium, [&](Index c, const Point&) {
                     return std::abs(simulation.solution().pressure_head(medium, c) - 0.5) - 0.5;
                   }));
    return result;
  };
  SolverOptions lumped, consistent;
  lumped.flow.storage = Storage::lumped;
  consistent.flow.storage = Storage::consistent;
  double consistent_excess = 0;
  for (const double step : {1e-4, 1e-2, 1.0, 1e2, 1e4}) {
    CAPTURE(step);
    CHECK(excess(lumped, step) < 1e-9);
    // A thin front's extra conductance ties the cell's other sides too, so its bound is not strict.
    CHECK(excess({}, step) < 1e-6);
    consistent_excess = std::max(consistent_excess, excess(consistent, step));
  }
  CHECK(consistent_excess > 1e-3);
}
