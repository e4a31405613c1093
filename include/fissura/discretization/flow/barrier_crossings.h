#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// Where a fracture meets a barrier, its flow passes through half the barrier's width to reach the
/// edge that they share.
template <int dim>
class BarrierCrossings {
public:
  /// Collective. It refers to the problem.
  explicit BarrierCrossings(const DiscreteModel<dim>& problem) : problem_(problem) {
    const Mesh<dim>& mesh = problem.mesh;
    const auto blocks = [&](Index c) {
      return problem.materials.fracture_material(c).blocks_crossings.value_or(false) &&
             !problem.materials.fractures[c].is_excavated;
    };
    std::multimap<Index, Index> barriers_at_edge;
    for (Index c = 0; c < count(mesh.fractures); ++c)
      for (int k = 0; k < dim && blocks(c); ++k)
        barriers_at_edge.emplace(mesh.fractures[c].edges[k], c);
    for (Index c = 0; c < mesh.fracture_layout.n_owned; ++c)
      for (int k = 0; k < dim && !problem.materials.fractures[c].is_excavated; ++k) {
        const Index edge = mesh.fractures[c].edges[k];
        for (auto [at, end] = barriers_at_edge.equal_range(edge); at != end; ++at) {
          const bool is_bend =
              mesh.edges[edge].n_cells == 2 ||
              std::abs(mesh.fractures[c].normal * mesh.fractures[at->second].normal) > 0.95;
          if (!blocks(c) || !is_bend)
            crossings_.push_back({c, k, at->second});
        }
      }
    if (any_rank(!crossings_.empty(), mesh.comm))
      sides_.emplace(mesh.fracture_layout, dim, mesh.comm);
  }

  /// Collective. By fracture cell and side [s/m²]; empty if there is no crossing.
  std::vector<double> resistances(const Deformation& deformation) const {
    if (!sides_)
      return {};
    const Mesh<dim>& mesh = problem_.mesh;
    std::vector<double> values(mesh.fractures.size() * dim);
    collectively(mesh.comm, [&] {
      for (const auto& [cell, side, barrier] : crossings_) {
        const double area = problem_.materials.hydraulics(cell, deformation).width *
                            mesh.shape(mesh.fractures[cell]).side_measure(side);
        double& value = values[cell * dim + side];
        value = std::max(value,
                         problem_.materials.hydraulics(barrier, deformation).wall_resistance(area));
      }
    });
    sides_->update_ghosts(values);
    return values;
  }

private:
  struct Crossing {
    Index cell;
    int side;
    Index barrier;
  };

  const DiscreteModel<dim>& problem_;
  std::vector<Crossing> crossings_; ///< Of owned cells.
  std::optional<DistributedSpace> sides_;
};

} // namespace fissura::detail
