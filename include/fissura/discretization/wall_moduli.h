#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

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

/// Collective. By fracture cell: E′ = E / (1 − ν²), as the harmonic mean of its walls.
template <int dim>
std::vector<double> plane_strain_moduli(const DiscreteModel<dim>& problem) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<double> values(mesh.fractures.size());
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index fracture : mesh.rock[c].fractures)
      if (const auto& p = problem.materials.rock[c]; fracture != no_index)
        values[fracture] += (p.lambda + 2 * p.mu) / (4 * p.mu * (p.lambda + p.mu)) /
                            mesh.fractures[fracture].n_walls;
  DistributedSpace(mesh.fracture_layout, 1, mesh.comm).update_ghosts(values);
  for (double& value : values)
    value = 1 / value;
  return values;
}

/// The pressure per opening [Pa/m] of a crack as small as a fracture cell, with its layer.
template <int dim>
double cell_crack_stiffness(const DiscreteModel<dim>& problem, Index cell, double wall_modulus) {
  const auto& p = problem.materials.fractures[cell];
  const double measure = problem.mesh.shape(problem.mesh.fractures[cell]).measure;
  return (p.lambda + 2 * p.mu) / p.width + 4 * wall_modulus / std::pow(measure, 1.0 / (dim - 1));
}

} // namespace fissura::detail
