// What a program that links Fissura relies on.

#include "helpers.h"

#include <fissura/io/triangulation.h>

#include <Kokkos_Core.hpp>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <gmsh.h>

using namespace fissura;
using namespace fissura::testing;

TEST_CASE("A running MPI, Kokkos and Gmsh are left alone") {
  { const Environment second; }
  int has_ended = 1;
  MPI_Finalized(&has_ended);
  CHECK(has_ended == 0);
  CHECK(Kokkos::is_initialized());

  MeshSource source;
  source.domain = {{0, 0, 0}, {1, 1, 0}};
  source.fractures = {wall<2>(0.2, 0.3, 0.7, 0.6)};
  std::vector<std::string> notes;
  const MeshData alone = load_mesh(source, notes);

  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::option::setNumber("Mesh.ElementOrder", 2);
  gmsh::model::add("host");
  gmsh::model::occ::addRectangle(5, 5, 0, 1, 1);
  gmsh::model::occ::synchronize();
  CHECK(load_mesh(source, notes).points == alone.points);
  std::string model;
  double order = 0;
  gmsh::model::getCurrent(model);
  gmsh::option::getNumber("Mesh.ElementOrder", order);
  CHECK(model == "host");
  CHECK(order == 2);
  gmsh::finalize();
}

TEST_CASE("A changed model goes on from the present state, on the same mesh", "[ranks]") {
  Model model = squeezed_network(), switching = model;
  switching.rock[0].young_modulus = formula("t < 150 ? 1e9 : 3e9");
  switching.boundaries[3].pressure_head = formula("t < 150 ? 5 : 9");
  Simulation<2> by_hand(unit_box<2>(8, small_network<2>()), model, tight_options());
  Simulation<2> by_formula(by_hand.shared_mesh(), switching, tight_options());
  by_formula.run({{{200, 100}}});

  by_hand.advance_to(100);
  model.rock[0].young_modulus = -1;
  CHECK_THROWS_WITH(by_hand.set_model(model), Catch::Contains("must be positive"));
  CHECK(by_hand.model().rock[0].young_modulus.scalar({}) == 1e9);
  model.rock[0].young_modulus = 3e9;
  model.boundaries[3].pressure_head = 9;
  by_hand.set_model(model);
  by_hand.advance_to(200);
  CHECK(Fingerprint(by_hand.solution()).distance(Fingerprint(by_formula.solution())) < 1e-7);
}

TEMPLATE_TEST_CASE_SIG("Fields come back on a deal.II DoFHandler", "[ranks]", ((int dim), dim), 2,
                       3) {
  dealii::Triangulation<dim> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube_with_simplices(triangulation, 3);
  Model model = plain_rock(Physics::mechanics);
  model.rock[0].regions = {"material_0"};
  model.rock[0].biot_coefficient = 0;
  model.initial.pressure_head = formula("x + 2 * y");
  on(model, {"boundary_0"}).displacement = [](const Point& x) { return Point(x[1], 3 * x[0], 0); };
  Simulation<dim> simulation(from_triangulation(triangulation), model);
  simulation.start();

  dealii::DoFHandler<dim> scalars(triangulation), vectors(triangulation);
  scalars.distribute_dofs(dealii::FE_SimplexDGP<dim>(1));
  vectors.distribute_dofs(dealii::FESystem<dim>(dealii::FE_SimplexP<dim>(1), dim));
  const auto heads = pressure_head_on(scalars, simulation.solution());
  const auto displacement = displacement_on(vectors, simulation.solution());
  std::vector<dealii::types::global_dof_index> indices(dim + 1);
  for (const auto& cell : scalars.active_cell_iterators()) {
    cell->get_dof_indices(indices);
    CHECK(heads[indices[dim]] == Approx(cell->center()[0] + 2 * cell->center()[1]));
  }
  for (const auto& cell : vectors.active_cell_iterators())
    CHECK(displacement[cell->vertex_dof_index(1, 1)] ==
          Approx(3 * cell->vertex(1)[0]).margin(1e-12));
  CHECK_THROWS_AS(displacement_on(scalars, simulation.solution()), InputError);

  dealii::Triangulation<dim> cubes;
  dealii::GridGenerator::hyper_cube(cubes);
  CHECK_THROWS_AS(from_triangulation(cubes), InputError);
}
