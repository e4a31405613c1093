#pragma once

#include <fissura/discretization/mechanics/loose_blocks.h>
#include <fissura/mesh/bounding_box.h>
#include <fissura/mesh/whole_fractures.h>
#include <fissura/simulation/solution.h>
#include <fissura/solvers/contact_solver.h>

#include <iomanip>

namespace fissura::detail {

/// Collective. About the most slip that the rock's strain, its prescribed displacements and the
/// closing of a gap explain.
template <int dim>
double explained_slip(const Solution<dim>& solution) {
  constexpr double by_wedges = 3;
  const Mesh<dim>& mesh = solution.mesh();
  const DiscreteModel<dim>& problem = solution.problem();
  std::array<double, 2> sums{};
  for (Index c = 0; c < mesh.rock_layout.n_owned; ++c)
    if (const auto& p = problem.materials.rock[c]; !p.is_excavated) {
      const double volume = problem.volume(Medium::rock, c);
      const double strain = mean_strain(mesh, c, p, solution.displacements()).norm();
      sums = {sums[0] + volume, sums[1] + volume * strain * strain};
    }
  reduce_each(sums, MPI_SUM, mesh.comm);
  double prescribed = 0;
  collectively(mesh.comm, [&] {
    for (Index f = 0; f < count(mesh.boundary); ++f)
      if (const auto& source = problem.boundaries.faces[f].displacement) {
        const BoundaryCondition& entry = problem.model.boundaries[source.entry];
        const Site site = mesh.site_at(centroid(mesh.corners(mesh.boundary[f].nodes)), source.tag,
                                       problem.time());
        prescribed = std::max(prescribed, entry.displacement.is_set()
                                              ? entry.displacement.vector(site).norm()
                                              : std::abs(entry.normal_displacement.scalar(site)));
      }
  });
  for (const auto& layer : problem.materials.fractures)
    prescribed = std::max(prescribed, layer.width - layer.min_aperture);
  const auto [lower, upper] = bounding_box(mesh);
  return by_wedges * (std::sqrt(sums[1] / sums[0]) * (upper - lower).norm() +
                      max_over_ranks(prescribed, mesh.comm));
}

/// Collective. How far a loose block with a free face has slid or tilted at most, if that is over a
/// thousandth of its size; else 0. The suction that its motion causes may hold such a block to a
/// creep, but to no equilibrium. An even lift does not count, as a pump may cause it.
template <int dim>
double creep_of_blocks(const Solution<dim>& solution, const LooseBlocks<dim>& blocks) {
  if (blocks.empty() || !solution.model().has_flow() || !solution.model().supports.empty())
    return 0;
  const Mesh<dim>& mesh = solution.mesh();
  const DiscreteModel<dim>& problem = solution.problem();
  enum { volume, area, slip, opening, opening_square, n_free, n_sums };
  std::vector<double> sums(n_sums * blocks.size());
  const auto add = [&](Index node, int which, double value) {
    if (const Index block = blocks.block_of(node); block != no_index)
      sums[n_sums * block + which] += value;
  };
  for (Index c = 0; c < mesh.rock_layout.n_owned; ++c)
    if (problem.materials.rock[c].is_excavated)
      for (const Index node : mesh.rock[c].nodes)
        add(node, n_free, 1);
    else
      add(mesh.rock[c].nodes[0], volume, mesh.shape(mesh.rock[c]).measure);
  for (Index f = 0; f < count(mesh.boundary); ++f)
    if (!problem.boundaries.faces[f].displacement)
      add(mesh.boundary[f].nodes[0], n_free, 1);
  for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c)
    for (const auto& wall : mesh.fractures[c].walls) {
      const double measure = mesh.shape(mesh.fractures[c]).measure;
      const double beyond = solution.aperture(c) - solution.width(c);
      add(wall[0], area, measure);
      add(wall[0], slip, measure * solution.whole_slip(c).norm());
      add(wall[0], opening, measure * beyond);
      add(wall[0], opening_square, measure * beyond * beyond);
    }
  reduce_each(sums, MPI_SUM, mesh.comm);
  double largest = 0;
  for (Index block = 0; block < blocks.size(); ++block) {
    const double* sum = &sums[n_sums * block];
    if (sum[n_free] == 0 || sum[volume] == 0 || sum[area] == 0)
      continue;
    const double variance = sum[opening_square] / sum[area] - std::pow(sum[opening] / sum[area], 2);
    const double creep = std::max(sum[slip] / sum[area], std::sqrt(std::max(variance, 0.0)));
    if (creep > 1e-3 * std::pow(sum[volume], 1.0 / dim))
      largest = std::max(largest, creep);
  }
  return largest;
}

/// Collective. Throws Runaway if a block creeps, or a fracture has slid by a tenth of its size, and
/// nothing explains that.
template <int dim>
void check_small_slip(const Solution<dim>& solution, const WholeFractures& wholes,
                      const LooseBlocks<dim>& blocks) {
  const Mesh<dim>& mesh = solution.mesh();
  if (const double creep = creep_of_blocks(solution, blocks);
      creep > 0 && creep > explained_slip(solution))
    throw Runaway(
        blocks.describe_runaway(solution.displacements(), std::vector<char>(mesh.nodes.size(), 1)));
  enum { area, moment, n_sums };
  std::vector<double> sums(n_sums * wholes.size());
  for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c) {
    const double measure = mesh.shape(mesh.fractures[c]).measure;
    sums[n_sums * wholes.of[c] + area] += measure;
    sums[n_sums * wholes.of[c] + moment] += measure * solution.whole_slip(c).norm();
  }
  reduce_each(sums, MPI_SUM, mesh.comm);
  Index worst = no_index;
  double largest = 0;
  for (Index i = 0; i < wholes.size(); ++i) {
    const double* sum = &sums[n_sums * i];
    if (const double slip = sum[moment] / sum[area];
        slip > largest && slip > 0.1 * std::pow(sum[area], 1.0 / (dim - 1))) {
      largest = slip;
      worst = i;
    }
  }
  if (worst != no_index && largest > explained_slip(solution))
    throw Runaway(concat("A block slides by ", std::setprecision(3), largest,
                         " m along the fracture ", wholes.describe(worst),
                         ", which is beyond small slip: its joints do not hold it. Support the "
                         "block, or change the loads or the joints' strength."));
}

} // namespace fissura::detail
