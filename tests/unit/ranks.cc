#include "helpers.h"

using namespace fissura;
using namespace fissura::testing;

namespace {

/// Runs `work` on the first 1, 2, ... ranks, and checks on rank 0 that the results agree.
void check_rank_counts_agree(const std::function<Fingerprint(MPI_Comm)>& work) {
  const int rank = rank_in(MPI_COMM_WORLD);
  std::optional<Fingerprint> serial;
  for (int n = 1; n <= size_of(MPI_COMM_WORLD); ++n) {
    MPI_Comm comm = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, rank < n ? 0 : MPI_UNDEFINED, rank, &comm);
    if (rank >= n)
      continue;
    const Fingerprint result = work(comm);
    MPI_Comm_free(&comm);
    CAPTURE(n);
    if (n == 1)
      serial = result;
    else if (rank == 0)
      CHECK(result.distance(*serial) < 1e-7);
  }
}

} // namespace

TEMPLATE_TEST_CASE_SIG("Any number of ranks gives the same coupled result", "[ranks]",
                       ((int dim), dim), 2, 3) {
  SolverOptions options = tight_options();
  const bool is_variant = GENERATE(false, true);
  options.flow.storage = is_variant ? Storage::consistent : Storage::lumped;
  options.mechanics.constraints = is_variant ? ContactConstraints::node : ContactConstraints::cell;
  check_rank_counts_agree([&](MPI_Comm comm) {
    const Model model = squeezed_network();
    const auto mesh = std::make_shared<const Mesh<dim>>(build_mesh<dim>(
        unit_box<dim>(dim == 2 ? 32 : 4, small_network<dim>()), model.fracture_selections(), comm,
        is_variant ? Partitioner::metis : Partitioner::space_filling_curve));
    Simulation<dim> simulation(mesh, model, options);
    Recorder recorder;
    simulation.add_observer(recorder);
    simulation.run({{{200, 100}}});

    CHECK(any_rank(!mesh->fracture_layout.ghosts.empty(), comm) == (size_of(comm) > 1));
    CHECK(recorder.steps.back().closed_cells > 0);
    CHECK(recorder.steps.back().closed_cells < mesh->fracture_layout.n_global);
    return Fingerprint(simulation.solution());
  });
}

TEST_CASE("A rank may have no fractures, or no cells at all", "[ranks]") {
  const int n = GENERATE(16, 1);
  check_rank_counts_agree([&](MPI_Comm comm) {
    const double end = n == 1 ? 1 : 0.25;
    Simulation<2> simulation(unit_box<2>(n, {wall<2>(0, 0, end, end)}), squeezed_network(),
                             tight_options(), comm);
    simulation.run({{{100, 100}}});
    CHECK((size_of(comm) < 3 || any_rank(simulation.mesh().fractures.empty(), comm)));
    return Fingerprint(simulation.solution());
  });
}

TEST_CASE("An error on one rank reaches all, and the state survives it", "[ranks]") {
  Model model = plain_rock(Physics::flow);
  model.rock[0].source = formula("x > 0.9 && y > 0.9 ? 1e-9 * sqrt(1.5 - t) : 0");
  on(model, {"x_min"}).pressure_head = 0;
  Simulation<2> simulation(unit_box<2>(16), model);
  simulation.advance_to(1);
  const Fingerprint before(simulation.solution());
  CHECK_THROWS_WITH(simulation.advance_to(2), mentions("NaN"));
  CHECK(simulation.time() == 1);
  CHECK(Fingerprint(simulation.solution()).distance(before) == 0);
}
