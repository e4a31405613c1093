#include "helpers.h"

using namespace fissura;
using namespace fissura::testing;

TEMPLATE_TEST_CASE_SIG("Fractures and lenses that float in tight rock find their level", "[ranks]",
                       ((int dim), dim), 2, 3) {
  const double conductivity = GENERATE(1e-12, 1e-17, 1e-24);
  CAPTURE(conductivity);
  Model model = plain_rock(Physics::flow);
  model.rock[0].conductivity = conductivity;
  auto& lens = model.rock.emplace_back();
  lens.where = formula("abs(x - 0.5) < 0.125");
  lens.conductivity = 1e-3;
  // A stretch that is all but closed lies between two open ones.
  add_fractures(model, 0, 1).width = formula("abs(y - 0.5) < 0.125 ? 1e-6 : 1e-3");
  on(model, {"x_min"}).pressure_head = 75;
  on(model, {"x_max"}).pressure_head = 0;
  const MeshData data =
      unit_box<dim>(dim == 2 ? 16 : 8, {wall<dim>(0.25, 0.125, 0.25, 0.875, 0.25, 0.75),
                                        wall<dim>(0.875, 0.25, 0.875, 0.75, 0.25, 0.75)});
  Simulation<dim> simulation(data, model);
  simulation.start();
  for (const Medium medium : {Medium::rock, Medium::fracture})
    CHECK(largest(simulation.mesh(), medium, [&](Index c, const Point& x) {
            const double in_rock = x[0] - std::clamp(x[0] - 0.375, 0.0, 0.25);
            return std::abs(simulation.solution().pressure_head(medium, c) - (75 - 100 * in_rock));
          }) < 1e-5);
}

TEST_CASE("A floating fracture stores what its source brings", "[ranks]") {
  const double storativity = 1e-9, source = 1e-17, time = 1e9;
  Model model = plain_rock(Physics::flow);
  model.rock[0].conductivity = 1e-40;
  model.rock[0].storativity = 0;
  auto& fracture = add_fractures(model, 1e-3, 1);
  fracture.storativity = storativity;
  fracture.source = source;
  model.initial.pressure_head = 5;
  on(model, {"x_min"}).pressure_head = 5;
  SolverOptions options;
  options.flow.storage = GENERATE(Storage::lumped, Storage::consistent);
  Simulation<2> simulation(unit_box<2>(16, {wall<2>(0.25, 0.5, 0.75, 0.5)}), model, options);
  simulation.advance_to(time);
  CHECK(largest(simulation.mesh(), Medium::fracture, [&](Index c, const Point&) {
          return std::abs(simulation.solution().pressure_head(Medium::fracture, c) -
                          (5 + source * time / storativity));
        }) < 1e-6);
}

TEST_CASE("A floating fracture carries the flow from a source to a sink", "[ranks]") {
  const double source = 1;
  Model model = plain_rock(Physics::flow);
  model.rock[0].conductivity = 1e-20;
  add_fractures(model, 1e-3, 1).source = formula("x < 0.5 ? 1 : -1");
  on(model, {"x_min"}).pressure_head = 5;
  Simulation<2> simulation(unit_box<2>(16, {wall<2>(0.25, 0.5, 0.75, 0.5)}), model);
  simulation.start();
  CHECK(largest(simulation.mesh(), Medium::fracture, [&](Index c, const Point& x) {
          return std::abs(simulation.solution().velocity(Medium::fracture, c)[0] -
                          source * (0.25 - std::abs(x[0] - 0.5)));
        }) < 1e-9);
}
