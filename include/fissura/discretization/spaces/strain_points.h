#pragma once

#include <fissura/discretization/cell_properties.h>
#include <fissura/mesh/mesh.h>

namespace fissura {

/// A displacement by local node, in the mesh's axes. Forces are held alike.
template <int dim>
using NodalVectors = std::vector<Vec<dim>>;

/// The shape functions at one quadrature point: the gradient of u is Σ u_a ⊗ g_a over `nodes`.
/// Rock cells and the halves of a fracture layer differ only in their vectors g.
template <int dim, int n>
struct StrainPoint {
  std::array<Index, n> nodes;
  std::array<Vec<dim>, n> gradients;
  std::array<double, n> values; ///< The nodes' shares of a body force.
  double volume;

  /// K_ab = g_a · C · g_b, times the volume.
  dealii::Tensor<2, dim> stiffness(int a, int b, const CellProperties<dim>& material) const {
    const auto product = dealii::outer_product(gradients[a], gradients[b]);
    if (material.anisotropy)
      return volume * contract(material.anisotropy->in_mesh, product);
    auto block = material.lambda * product + material.mu * dealii::transpose(product);
    for (int d = 0; d < dim; ++d)
      block[d][d] += material.mu * (gradients[a] * gradients[b]);
    return volume * block;
  }

  double volume_strain(const NodalVectors<dim>& displacement) const {
    double sum = 0;
    for (int a = 0; a < n; ++a)
      sum += displacement[nodes[a]] * gradients[a];
    return sum;
  }

  SymTensor<dim> strain(const NodalVectors<dim>& displacement) const {
    dealii::Tensor<2, dim> gradient;
    for (int a = 0; a < n; ++a)
      gradient += dealii::outer_product(displacement[nodes[a]], gradients[a]);
    return dealii::symmetrize(gradient);
  }

private:
  /// C_ijkl G_jl
  static dealii::Tensor<2, dim> contract(const ElasticTensor<dim>& c,
                                         const dealii::Tensor<2, dim>& g) {
    dealii::Tensor<2, dim> block;
    for (int ik = 0; ik < dim * dim; ++ik)
      for (int jl = 0; jl < dim * dim; ++jl)
        block[ik / dim][ik % dim] +=
            c[ik / dim][jl / dim][ik % dim][jl % dim] * g[jl / dim][jl % dim];
    return block;
  }
};

namespace detail {

/// Of P1, at the centre.
template <int dim>
StrainPoint<dim, dim + 1> rock_point(const Mesh<dim>& mesh, Index cell) {
  const auto shape = mesh.shape(mesh.rock[cell]);
  StrainPoint<dim, dim + 1> point{mesh.rock[cell].nodes, shape.gradients, {}, shape.measure};
  point.values.fill(1.0 / (dim + 1));
  return point;
}

/// Of P1, in the part of a fracture cell between its middle and one wall, of thickness d = δ/2 (δ
/// if it has one wall): g = ∇τN − N ν/d at the fracture's nodes and g = N ν/d at the wall's. A bare
/// fracture has nothing that could stretch, so it lacks ∇τN.
template <int dim>
StrainPoint<dim, 2 * dim>
layer_point(const Mesh<dim>& mesh, Index cell, const FractureProperties<dim>& layer, int wall,
            const std::array<double, std::size_t{dim}>& coordinates, double weight) {
  const auto& fracture = mesh.fractures[cell];
  const auto shape = mesh.shape(fracture);
  const double thickness = layer.width / fracture.n_walls;
  const Vec<dim> across = (wall == 0 ? 1 : -1) * fracture.normal / thickness;
  StrainPoint<dim, 2 * dim> point{{}, {}, {}, thickness * shape.measure * weight};
  for (int k = 0; k < dim; ++k) {
    point.nodes[k] = fracture.nodes[k];
    point.nodes[dim + k] = fracture.walls[wall][k];
    point.gradients[k] =
        (layer.is_bare ? Vec<dim>() : shape.gradients[k]) - coordinates[k] * across;
    point.gradients[dim + k] = coordinates[k] * across;
    point.values[k] = coordinates[k];
  }
  return point;
}

/// The mean strain of a fracture cell's layer.
template <int dim>
SymTensor<dim> layer_strain(const Mesh<dim>& mesh, Index cell, const FractureProperties<dim>& layer,
                            const NodalVectors<dim>& displacement) {
  std::array<double, dim> centre{};
  centre.fill(1.0 / dim);
  SymTensor<dim> sum;
  const int n_walls = mesh.fractures[cell].n_walls;
  for (int wall = 0; wall < n_walls; ++wall)
    sum += layer_point(mesh, cell, layer, wall, centre, 1).strain(displacement);
  return sum / static_cast<double>(n_walls);
}

/// The mean of wall 0's displacement less wall 1's. Along the normal it is a − δ.
template <int dim>
Vec<dim> wall_jump(const typename Mesh<dim>::FractureCell& cell,
                   const NodalVectors<dim>& displacement) {
  Vec<dim> sum;
  for (int k = 0; k < dim; ++k)
    sum += displacement[cell.walls[0][k]] - displacement[cell.walls[1][k]];
  return sum / dim;
}

/// Of P1, at a point of a cell with these nodes.
template <int dim, std::size_t n>
Vec<dim> linear_value(const std::array<Index, n>& nodes, const std::array<double, 4>& weights,
                      const NodalVectors<dim>& values) {
  Vec<dim> sum;
  for (std::size_t k = 0; k < n; ++k)
    sum += weights[k] * values[nodes[k]];
  return sum;
}

} // namespace detail
} // namespace fissura
