#include "helpers.h"

using namespace fissura;
using namespace fissura::testing;
using fissura::testing::mentions;

namespace {

template <int dim>
Mesh<dim> split(MeshData data, Partitioner partitioner = Partitioner::space_filling_curve) {
  return build_mesh<dim>(std::move(data), {{{"fractures"}, {}, ""}}, MPI_COMM_WORLD, partitioner);
}

/// The numbers of rock and of fracture nodes at a point.
template <int dim>
std::pair<int, int> nodes_at(const Mesh<dim>& mesh, double x, double y, double z = 0.5) {
  std::array<int, 2> n{};
  for (Index i = 0; i < mesh.node_layout.n_owned; ++i)
    if ((mesh.nodes[i].position - Frame().to_mesh<dim>(Point(x, y, z))).norm() < 1e-12)
      ++n[mesh.nodes[i].in_fracture ? 1 : 0];
  reduce_each(n, MPI_SUM, mesh.comm);
  return {n[0], n[1]};
}

} // namespace

TEMPLATE_TEST_CASE_SIG("Nodes are split once per group of connected cells", "[ranks]",
                       ((int dim), dim), 2, 3) {
  const auto mesh =
      split<dim>(unit_box<dim>(8, {wall<dim>(0.25, 0.5, 1, 0.5), wall<dim>(0.5, 0.25, 0.5, 0.75),
                                   wall<dim>(0.75, 0.25, 0.75, 0.5), wall<dim>(0, 0, 0.25, 0)}),
                 GENERATE(Partitioner::space_filling_curve, Partitioner::metis));
  CHECK(nodes_at(mesh, 0.125, 0.5) == std::pair(1, 0));
  CHECK(nodes_at(mesh, 0.25, 0.5) == std::pair(1, 1));  // a tip
  CHECK(nodes_at(mesh, 0.375, 0.5) == std::pair(2, 1)); // along a fracture
  CHECK(nodes_at(mesh, 0.5, 0.5) == std::pair(4, 1));   // an X
  CHECK(nodes_at(mesh, 0.75, 0.5) == std::pair(3, 1));  // a T
  CHECK(nodes_at(mesh, 1, 0.5) == std::pair(2, 1));     // where one reaches the boundary
  CHECK(nodes_at(mesh, 0.125, 0) == std::pair(1, 1));   // where one lies on it
  CHECK(mesh.n_bodies == 1);
  CHECK(mesh.rock_layout.n_global == (dim == 2 ? 128 : 3072));
  CHECK(mesh.fracture_layout.n_global == 14 * (dim == 2 ? 1 : 16));
  CHECK(sum_over_ranks<GlobalIndex>(mesh.trace_layout.n_owned, mesh.comm) ==
        mesh.trace_layout.n_global);
}

TEST_CASE("Three planes through a point split it in eight", "[ranks]") {
  const FractureShape floor{{{0, 0, 0.5}, {1, 0, 0.5}, {1, 1, 0.5}, {0, 1, 0.5}}};
  const auto mesh =
      split<3>(unit_box<3>(2, {wall<3>(0, 0.5, 1, 0.5), wall<3>(0.5, 0, 0.5, 1), floor}));
  CHECK(nodes_at(mesh, 0.5, 0.5) == std::pair(8, 1));
}

TEST_CASE("A rank holds its share of the cells and one layer more", "[ranks]") {
  const auto mesh = split<2>(unit_box<2>(64, {wall<2>(0, 0, 0.125, 0.125)}),
                             GENERATE(Partitioner::space_filling_curve, Partitioner::metis));
  const double share = 2.0 * 64 * 64 / size_of(mesh.comm);
  CHECK(mesh.rock_layout.n_owned == Approx(share).epsilon(0.06));
  CHECK(count(mesh.rock) < 1.25 * share);
}

TEST_CASE("Points are located by one rank, with exact weights", "[ranks]") {
  const auto mesh = split<3>(jiggled(unit_box<3>(4, small_network<3>()), 0.04));
  const std::vector<Point> points{{0.3, 0.9, 0.11}, {0.5, 0.5, 0.5}, {1, 1, 1}, {1.01, 0.5, 0.5}};
  const auto locations = locate(mesh, points, Medium::rock);
  for (Index i = 0; i < count(points); ++i) {
    const Location& at = locations[i];
    CHECK(at.found == (i < 3));
    CHECK(sum_over_ranks(at.cell != no_index ? 1 : 0, mesh.comm) == (i < 3 ? 1 : 0));
    Vec<3> miss = points[i];
    for (int k = 0; k < 4 && at.cell != no_index; ++k)
      miss -= at.weights[k] * mesh.nodes[mesh.rock[at.cell].nodes[k]].position;
    CHECK((at.cell == no_index || miss.norm() < 1e-14));
  }
  const auto in_fracture = locate(mesh, {{0.9, 0.5, 0.1}, {0.9, 0.6, 0.1}}, Medium::fracture);
  CHECK(in_fracture[0].found);
  CHECK_FALSE(in_fracture[1].found);
}

TEST_CASE("A mesh that is not conforming is refused on every rank", "[ranks]") {
  MeshData data;
  data.points = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {1, 1, 0}, {2, 0, 0}};
  std::vector<Index> rock{0, 1, 2, 0, 2, 3}, fracture{0, 2};
  std::string cause;
  SECTION("across a cell") {
    fracture = {1, 3};
    cause = "no face of the rock";
  }
  SECTION("unmerged") {
    rock[4] = 4;
    cause = "duplicate nodes at (1, 1, 0)";
  }
  SECTION("flat") {
    rock.insert(rock.end(), {0, 1, 5});
    cause = "zero volume";
  }
  SECTION("overlapping") {
    rock.insert(rock.end(), {0, 2, 5});
    cause = "more than two cells share a face";
  }
  SECTION("dangling") {
    rock[0] = 17;
    cause = "does not exist";
  }
  data.add_region("rock", 2, rock);
  data.add_region("fractures", 1, fracture);
  CHECK_THROWS_WITH(split<2>(data), mentions(cause));
}

TEST_CASE("A grid refuses a fracture that is not made of its faces") {
  CHECK_THROWS_WITH(unit_box<2>(4, {wall<2>(0, 0.3, 1, 0.3)}), mentions("faces of the grid"));
  CHECK_THROWS_WITH(unit_box<2>(4, {wall<2>(0, 0.5, 0.6, 0.5)}), mentions("faces of the grid"));
}
