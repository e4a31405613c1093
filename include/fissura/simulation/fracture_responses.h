#pragma once

#include <fissura/mesh/fracture_clusters.h>

#include <fissura/coupling/subproblems.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/spaces/strain_points.h>

namespace fissura::detail {

/// The forces of a pressure of 1 Pa on all fracture walls.
template <int dim>
std::vector<Vec<dim>> unit_wall_pressure(const DiscreteModel<dim>& problem) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<Vec<dim>> forces(mesh.nodes.size());
  for (const auto& cell : mesh.fractures) {
    if (problem.excavation.drains(cell.trace))
      continue;
    const auto first = mesh.nodes_on(cell.walls[0]), second = mesh.nodes_on(cell.walls[1]);
    const Vec<dim> push = mesh.shape(cell).measure / first.size() * cell.normal;
    for (int k = 0; k < first.size(); ++k) {
      forces[first[k]] += push;
      forces[second[k]] -= push;
    }
  }
  return forces;
}

/// Collective. By fracture cell: the shear modulus of the stiffer wall.
template <int dim>
std::vector<double> wall_moduli(const DiscreteModel<dim>& problem) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<double> moduli(mesh.fractures.size());
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index fracture : mesh.rock[c].fractures)
      if (fracture != no_index)
        moduli[fracture] = std::max(moduli[fracture], problem.materials.rock[c].mu);
  DistributedSpace(mesh.fracture_layout, 1, mesh.comm).update_ghosts(moduli);
  return moduli;
}

/// Takes each connected patch of open cells for a plane crack of its size.
template <int dim>
class Cracks {
public:
  /// Collective. It refers to the mesh.
  explicit Cracks(const DiscreteModel<dim>& problem)
      : mesh_(problem.mesh), cells_(mesh_.fracture_layout, 1, mesh_.comm),
        moduli_(wall_moduli(problem)) {
    for (const auto& cell : mesh_.fractures)
      measures_.push_back(mesh_.shape(cell).measure);
  }

  /// Collective. By cell, the pressure per opening; infinite for a closed one.
  std::vector<double> stiffness(const std::vector<char>& is_open) const {
    // Pressure over mean opening, times size over μ, of Sneddon's slit and penny at ν = 1/4.
    constexpr double shape_factor = dim == 2 ? 1.7 : 2.8;
    const Components patches = fracture_clusters(mesh_, cells_, is_open);
    std::vector<double> sizes(patches.size), result(is_open.size(), HUGE_VAL);
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c)
      if (patches.of[c] != no_index)
        sizes[patches.of[c]] += measures_[c];
    reduce_each(sizes, MPI_SUM, mesh_.comm);
    for (Index c = 0; c < count(is_open); ++c)
      if (const Index patch = patches.of[c]; patch != no_index)
        result[c] = shape_factor * moduli_[c] / (dim == 2 ? sizes[patch] : std::sqrt(sizes[patch]));
    return result;
  }

  /// Collective. Of cracks of a single cell, on average [Pa/m].
  double mean_cell_stiffness() const {
    double sum = 0;
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c)
      sum += moduli_[c] / std::pow(measures_[c], 1.0 / (dim - 1));
    return sum_over_ranks(sum, mesh_.comm) / std::max(1LL, mesh_.fracture_layout.n_global);
  }

private:
  const Mesh<dim>& mesh_;
  DistributedSpace cells_;
  std::vector<double> moduli_, measures_;
};

/// Collective. From the displacement under unit_wall_pressure() without contact. A uniform pressure
/// is the right probe: shorter waves meet a stiffer rock, but the flow evens them out anyway.
template <int dim>
std::vector<FractureResponse> responses_from(const DiscreteModel<dim>& problem,
                                             const std::vector<Vec<dim>>& displacement) {
  const Mesh<dim>& mesh = problem.mesh;
  const std::vector<double> moduli = wall_moduli(problem);
  std::vector<FractureResponse> responses;
  for (Index c = 0; c < count(mesh.fractures); ++c) {
    const auto& cell = mesh.fractures[c];
    const auto& p = problem.materials.fractures[c];
    const double size = std::pow(mesh.shape(cell).measure, 1.0 / (dim - 1));
    const double layer_modulus = p.lambda + 2 * p.mu,
                 push = (p.is_excavated ? 0 : p.biot) * problem.model.specific_weight();
    // Neighbours may squeeze a fracture in the probe, but it always yields to its own pressure.
    const double most = layer_modulus / p.width + 4 * moduli[c] / size;
    const double stiffness = 1 / std::max(wall_jump(mesh, c, displacement) * cell.normal, 1 / most);
    // A closed layer can still stretch along its walls, against its shear stiffness.
    const double stretching = layer_modulus + p.mu * std::pow(size / p.width, 2);
    responses.push_back({p.width, std::max(p.min_aperture, 1e-6 * p.width),
                         problem.materials.has_contact(c), p.biot, push, stiffness, most,
                         layer_modulus / p.width, p.is_bare ? 0 : push * p.biot / stretching, 0});
  }
  collectively(mesh.comm, [&] {
    for (Index c = 0; c < count(responses); ++c) {
      const JointLaws laws = problem.materials.joint_laws(c);
      responses[c].dilatancy = std::min(1.0, laws.friction_coefficient(0, 0) * laws.dilatancy(0));
    }
  });
  return responses;
}

} // namespace fissura::detail
