#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/discretization/cell_fields.h>
#include <fissura/discretization/flow/fracture_neighbours.h>

namespace fissura::detail {

/// Collective. Among the intact cells.
template <int dim>
double widest_new_aperture(const DiscreteModel<dim>& problem, const Deformation& deformation) {
  double widest = 0;
  for (Index c = 0; c < problem.mesh.fracture_layout.n_owned; ++c)
    if (problem.materials.fractures[c].is_intact)
      widest = std::max(widest, deformation.aperture[c]);
  return max_over_ranks(widest, problem.mesh.comm);
}

/// The cells at the front of a crack: those that have begun to break, and two rings ahead of them.
/// Its length is set by the mesh, so the fluid must lose neither pressure nor volume there. A thin
/// film brings the pressure in, and the walls are sealed where little has broken.
class ProcessZone {
public:
  /// Collective. For a step from this state.
  template <int dim>
  void find(const DiscreteModel<dim>& problem, const FractureNeighbours& neighbours,
            const DistributedSpace& cells, const Deformation& old) {
    constexpr int n_rings = 2;
    constexpr double film_share = 0.02; // of the widest aperture
    std::vector<double> is_reached(problem.mesh.fractures.size());
    for (Index c = 0; c < count(is_reached); ++c)
      is_reached[c] = problem.breakage.has_cracked(c) ? 1 : 0;
    for (int ring = 0; ring < n_rings; ++ring) {
      const std::vector<double> before = is_reached;
      for (Index c = 0; c < count(neighbours.of); ++c)
        for (const auto& [other, is_behind_joint] : neighbours.of[c])
          if (problem.is_uncracked(c) && !is_behind_joint)
            is_reached[c] = std::max(is_reached[c], before[other]);
      cells.update_ghosts(is_reached);
    }
    broken_shares_.resize(is_reached.size());
    for (Index c = 0; c < count(is_reached); ++c)
      broken_shares_[c] = is_reached[c] > 0 ? problem.breakage.broken_share(c) : 1;
    film_ = film_share * widest_new_aperture(problem, old);
  }

  bool exists() const { return !broken_shares_.empty(); }
  /// m
  double film_at(Index cell) const { return exists() && broken_shares_[cell] < 0.999 ? film_ : 0; }
  bool is_sealed(Index cell) const { return exists() && broken_shares_[cell] < 0.3; }

private:
  std::vector<double> broken_shares_; ///< By local cell, and 1 outside it.
  double film_ = 0;
};

} // namespace fissura::detail
