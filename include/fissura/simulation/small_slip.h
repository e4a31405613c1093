#pragma once

#include <fissura/mesh/bounding_box.h>
#include <fissura/mesh/whole_fractures.h>
#include <fissura/simulation/solution.h>
#include <fissura/solvers/contact_solver.h>

#include <iomanip>

namespace fissura::detail {

/// A step has converged with a block far from its place. A shorter one would only creep after it.
class LargeSlip : public Runaway {
public:
  using Runaway::Runaway;
};

/// Collective. About the most slip that the rock's strain and its prescribed displacements explain.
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
  const auto [lower, upper] = bounding_box(mesh);
  return by_wedges * (std::sqrt(sums[1] / sums[0]) * (upper - lower).norm() +
                      max_over_ranks(prescribed, mesh.comm));
}

/// Collective. Throws LargeSlip if a fracture has slid, unexplained, by much of its size. Far less
/// will do in a step in which it `needed_fluid` to hold a block.
template <int dim>
void check_small_slip(const Solution<dim>& solution, const WholeFractures& wholes,
                      bool needed_fluid) {
  const double most_share = needed_fluid ? 0.005 : 0.1;
  const Mesh<dim>& mesh = solution.mesh();
  std::vector<double> sums(2 * wholes.size()); // the area, and that times the slip
  for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c) {
    const double area = mesh.shape(mesh.fractures[c]).measure;
    sums[2 * wholes.of[c]] += area;
    sums[2 * wholes.of[c] + 1] += area * solution.slip(c).norm();
  }
  reduce_each(sums, MPI_SUM, mesh.comm);
  Index worst = no_index;
  double largest = 0;
  for (Index i = 0; i < wholes.size(); ++i)
    if (const double slip = sums[2 * i + 1] / sums[2 * i];
        slip > largest && slip > most_share * std::pow(sums[2 * i], 1.0 / (dim - 1))) {
      largest = slip;
      worst = i;
    }
  if (worst != no_index && largest > explained_slip(solution))
    throw LargeSlip(concat("A block slides by ", std::setprecision(3), largest,
                           " m along the fracture ", wholes.describe(worst),
                           ", which is beyond small slip: its joints do not hold it. Support the "
                           "block, or change the loads or the joints' strength."));
}

} // namespace fissura::detail
