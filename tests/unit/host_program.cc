// What a program that links Fissura relies on.

#include "helpers.h"

#include <fissura/io/formats/triangulation.h>

#include <Kokkos_Core.hpp>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/grid/grid_generator.h>
#include <gmsh.h>

#include <csignal>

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
  gmsh::option::setNumber("Mesh.MeshSizeFactor", 0.4);
  gmsh::option::setNumber("Mesh.Algorithm", 1);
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

TEST_CASE("The mesher takes cell sizes from the host's function, and passes on its errors") {
  MeshSource source;
  source.domain = {{0, 0, 0}, {1, 1, 0}};
  std::vector<std::string> notes;
  source.meshing.cell_size = formula("0.0625 + x / 4");
  const MeshData by_formula = load_mesh(source, notes);
  source.meshing.cell_size = [](const Point& x) { return 0.0625 + x[0] / 4; };
  CHECK(load_mesh(source, notes).points == by_formula.points);
  source.meshing.cell_size = [](const Point& x) {
    return x[0] > 0.6 && x[0] < 0.9 ? throw std::range_error("mine") : 0.1;
  };
  CHECK_THROWS_AS(load_mesh(source, notes), std::range_error);
}

TEST_CASE("The host keeps its random numbers, its signal handler and its messages", "[ranks]") {
  const auto handler = +[](int) {};
  const auto before = std::signal(SIGTERM, handler);
  std::srand(5);
  const int expected = std::rand();
  std::srand(5);
  int message = 0, has_arrived = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(&message, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &request);

  const Model model = squeezed_network();
  const auto mesh = std::make_shared<const Mesh<3>>(
      build_mesh<3>(unit_box<3>(12, small_network<3>()), model.fracture_selections(),
                    MPI_COMM_WORLD, Partitioner::metis));
  for (const auto method : {MechanicsMethod::dual_mpgp, MechanicsMethod::multigrid}) {
    SolverOptions options;
    options.mechanics.method = method;
    Simulation<3>(mesh, model, options).advance_to(1e4);
  }

  MPI_Test(&request, &has_arrived, MPI_STATUS_IGNORE);
  REQUIRE(has_arrived == 0);
  MPI_Cancel(&request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  CHECK(std::rand() == expected);
  CHECK(std::signal(SIGTERM, before) == handler);
}

TEST_CASE("An error on one rank, from an observer or a law, is thrown on all", "[ranks]") {
  const bool is_last = rank_in(MPI_COMM_WORLD) == size_of(MPI_COMM_WORLD) - 1;
  struct Failing : Observer {
    void on_iteration(const IterationReport& report) override {
      if (fails && report.step == 1)
        throw std::runtime_error("mine");
    }
    bool fails = false;
  } observer;
  Model model = squeezed_network();
  if (GENERATE(false, true)) {
    observer.fails = is_last;
  } else {
    model.fractures[0].roughness = Field();
    model.fractures[0].conductivity_law = [=](double, const Site&) {
      return is_last ? throw std::runtime_error("mine") : 1e-5;
    };
  }
  SolverOptions options;
  options.mechanics.method = MechanicsMethod::direct;
  Simulation<3> simulation(unit_box<3>(4, small_network<3>()), model, options);
  simulation.add_observer(observer);
  CHECK_THROWS_WITH(simulation.advance_to(1), mentions("mine"));
  CHECK(simulation.time() == 0);
}

TEST_CASE("A step that fails takes the materials back too", "[ranks]") {
  Model model = plain_rock(Physics::mechanics);
  model.rock[0].young_modulus = formula("1e9 * (1 + t)");
  model.rock[0].poisson_ratio = 0;
  on(model, {"y_min"}).displacement = 0;
  on(model, {"y_max"}).stress = formula("t < 2 ? -5e4 : sqrt(-1)");
  Simulation<2> simulation(unit_box<2>(3), model);
  simulation.advance_to(1);
  CHECK_THROWS_AS(simulation.advance_to(5), InputError);
  CHECK(simulation.solution().effective_stress(Medium::rock, 0)[1][1] == Approx(-5e4));
}

TEST_CASE("A coupler may hand the flow's result back as its iterate", "[ranks]") {
  struct HandingBack {
    void solve(CouplingStep& step) const {
      const Stabilization beta = step.mechanics().fixed_stress_stabilization();
      const Heads* x = &step.old_heads();
      Heads copy;
      do {
        x = &step.flow().solve(*x, step.mechanics().solve(*x), beta);
        x = copies ? &(copy = *x) : x;
      } while (!step.accepts(*x));
    }
    bool copies = false;
  };
  Model model = plain_rock(Physics::coupled);
  model.initial.pressure_head = 0;
  on(model, {"x_min", "y_min"}).normal_displacement = 0;
  on(model, {"y_max"}).stress = formula("-1e5 * t");
  on(model, {"x_max"}).pressure_head = 0;
  Simulation<2, FixedStress> plain(unit_box<2>(6), model);
  Simulation<2, HandingBack> handing(plain.shared_mesh(), model);
  handing.coupler.copies = GENERATE(false, true);
  plain.advance_to(1);
  handing.advance_to(1);
  CHECK(Fingerprint(handing.solution()).distance(Fingerprint(plain.solution())) < 1e-10);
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
  CHECK_THROWS_WITH(by_hand.set_model(model), mentions("must be positive"));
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
