// Steady flow along a fracture and through the rock beside it, from the spaces and their blocks.

#include <fissura/fissura.h>
#include <fissura/operators.h>

#include <iostream>

namespace {

using namespace fissura;

bool solve_darcy() {
  Model model;
  model.physics = Physics::flow;
  model.rock.emplace_back().conductivity = 1e-8;
  auto& fracture = model.fractures.emplace_back();
  fracture.regions = {"fractures"};
  fracture.width = 1e-4;
  model.boundaries.emplace_back().regions = {"x_min", "x_max"};
  model.boundaries[0].pressure_head = formula("10 - x");

  const FractureShape crack{{{0, 2, 0}, {10, 2, 0}}};
  const Mesh<2> mesh = build_mesh<2>(make_box({0, 0, 0}, {10, 4, 0}, {20, 8}, {crack}),
                                     model.fracture_selections(), MPI_COMM_WORLD);
  const DiscreteModel<2> problem(mesh, model);
  const P0Space<2> heads(mesh);
  const RT0Space<2> fluxes(mesh);
  const MixedDarcy<2> darcy(fluxes, heads, problem);

  // [  0  Dᵀ ] [p]   [supply]
  // [ −D  E  ] [v] = [  f3  ]
  const Deformation rigid = problem.undeformed();
  const RCP<Matrix> d = darcy.divergence();
  const BlockSystem system({heads.map(), fluxes.map()});
  const RCP<Matrix> matrix =
      system.matrix({{0, 1, 1, d, true}, {1, 0, -1, d}, {1, 1, 1, darcy.resistance(rigid)}});
  const Vector load = system.join({darcy.supply(), darcy.flux_load(rigid)});
  Vector solution(system.map());
  const auto solver = DirectFactorization().create({matrix, /*is_positive_definite=*/false});
  solve_or_throw(*solver, load, solution, [](double size) { return 1e-12 * size; });

  const Vector v = system.part(solution, 1);
  const double in_rock = fluxes.evaluate(v, {{3.3, 0.9, 0}})[0][0];
  const double in_fracture = fluxes.evaluate(v, {{3.3, 2, 0}}, Medium::fracture)[0][0];
  const double cubic_law = model.mobility() * 1e-12 / 12;
  if (rank_in(mesh.comm) == 0)
    std::cout << "Rock: " << in_rock << " m/s (Darcy's law: 1e-08)\nFracture: " << in_fracture
              << " m2/s (the cubic law: " << cubic_law << ")\n";
  return std::abs(in_rock / 1e-8 - 1) < 1e-6 && std::abs(in_fracture / cubic_law - 1) < 1e-6;
}

} // namespace

int main() {
  const fissura::Environment environment;
  try {
    return solve_darcy() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
