// MPGP alone: a string under its weight, which sags onto a flat floor.

#include <fissura/base/environment.h>
#include <fissura/solvers/mpgp.h>

#include <iostream>

namespace {

using fissura::TpetraIndex;

constexpr TpetraIndex n_points = 999; // inside the interval (0, 1)
constexpr double spacing = 1.0 / (n_points + 1), weight = 1, depth = 0.02;

/// −u″ by finite differences, with u = 0 at both ends.
Teuchos::RCP<fissura::Matrix> stiffness_on(const Teuchos::RCP<const fissura::Map>& map) {
  auto matrix = Teuchos::rcp(new fissura::Matrix(map, 3));
  for (TpetraIndex row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row)
    for (TpetraIndex column = row - 1; column <= row + 1; ++column)
      if (column >= 0 && column < n_points) {
        const double value = (column == row ? 2 : -1) / (spacing * spacing);
        matrix->insertGlobalValues(row, 1, &value, &column);
      }
  matrix->fillComplete();
  return matrix;
}

/// A parabola from each end, which meets the floor without a kink.
double exact_height(double x) {
  const double above_floor = std::sqrt(2 * depth / weight) - std::min(x, 1 - x);
  return weight / 2 * std::pow(std::max(above_floor, 0.0), 2) - depth;
}

bool solve_obstacle_problem() {
  const int rank = fissura::rank_in(MPI_COMM_WORLD), n_ranks = fissura::size_of(MPI_COMM_WORLD);
  const auto map = fissura::contiguous_map((n_points + rank) / n_ranks, MPI_COMM_WORLD);
  fissura::Vector load(map), floor(map), height(map);
  load.putScalar(-weight);
  floor.putScalar(-depth);

  fissura::Mpgp::Options options;
  options.tolerance = 1e-8;
  const auto result =
      fissura::Mpgp(stiffness_on(map)).solve(load, &floor, nullptr, height, options);

  double error = 0;
  const double* heights = fissura::entries(height);
  for (int i = 0; i < fissura::local_size(height); ++i)
    error = std::max(error,
                     std::abs(heights[i] - exact_height(spacing * (map->getGlobalElement(i) + 1))));
  error = fissura::max_over_ranks(error, MPI_COMM_WORLD) / depth;
  if (rank == 0)
    std::cout << result.cg_steps << " CG, " << result.expansion_steps << " expansion and "
              << result.proportioning_steps << " proportioning steps; the largest error is "
              << error << " of the depth\n";
  return result.converged() && error < 1e-6;
}

} // namespace

int main() {
  const fissura::Environment environment;
  try {
    return solve_obstacle_problem() ? 0 : 1;
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
