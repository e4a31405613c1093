#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/coupling/subproblems.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/elasticity.h>

namespace fissura::detail {

/// The forces of a pressure of 1 Pa on all fracture walls.
template <int dim>
std::vector<Vec<dim>> unit_wall_pressure(const Mesh<dim>& mesh) {
  std::vector<Vec<dim>> forces(mesh.nodes.size());
  for (const auto& cell : mesh.fractures) {
    const Vec<dim> push = mesh.shape(cell).measure / dim * cell.normal;
    for (int k = 0; k < dim; ++k) {
      forces[cell.walls[0][k]] += push;
      forces[cell.walls[1][k]] -= push;
    }
  }
  return forces;
}

/// Collective. From the displacement under unit_wall_pressure() without contact. A uniform pressure
/// is the right probe: shorter waves meet a stiffer rock, but the flow evens them out anyway.
template <int dim>
std::vector<FractureResponse> responses_from(const DiscreteModel<dim>& problem,
                                             const std::vector<Vec<dim>>& displacement) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<double> rock_modulus(mesh.fractures.size());
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index fracture : mesh.rock[c].fractures)
      if (fracture != no_index)
        rock_modulus[fracture] = std::max(rock_modulus[fracture], 4 * problem.materials.rock[c].mu);
  DistributedSpace(mesh.fracture_layout, 1, mesh.comm).update_ghosts(rock_modulus);

  std::vector<FractureResponse> responses;
  for (Index c = 0; c < count(mesh.fractures); ++c) {
    const auto& cell = mesh.fractures[c];
    const auto& p = problem.materials.fractures[c];
    const double size = std::pow(mesh.shape(cell).measure, 1.0 / (dim - 1));
    const double layer_modulus = p.lambda + 2 * p.mu,
                 push = p.biot * problem.model.specific_weight();
    // Neighbours may squeeze a fracture in the probe, but it always yields to its own pressure.
    const double most = layer_modulus / p.width + rock_modulus[c] / size;
    const double stiffness =
        1 / std::max(wall_jump<dim>(cell, displacement) * cell.normal, 1 / most);
    // A closed layer can still stretch along its walls, against its shear stiffness.
    const double stretching = layer_modulus + p.mu * std::pow(size / p.width, 2);
    responses.push_back({p.width, std::max(p.min_aperture, 1e-6 * p.width),
                         problem.materials.fracture_material(c).contact.value_or(true), p.biot,
                         push, stiffness, most, layer_modulus / p.width,
                         p.is_bare ? 0 : push * p.biot / stretching,
                         p.joint.friction * p.joint.dilatancy});
  }
  return responses;
}

} // namespace fissura::detail
