#pragma once

#include <fissura/discretization/cell_materials.h>

#include <deal.II/base/quadrature_lib.h>

namespace fissura::detail {

/// A quadrature point of a simplex with n corners. The weights sum to 1.
template <int n>
struct BarycentricPoint {
  std::array<double, n> coordinates;
  double weight;
};

/// A rule that is exact for quadratics on a point, a segment or a triangle.
template <int n>
const std::vector<BarycentricPoint<n>>& quadratic_rule() {
  static const auto rule = [] {
    std::vector<BarycentricPoint<n>> points;
    if constexpr (n == 1) {
      points.push_back({{1.0}, 1.0});
    } else if constexpr (n == 2) {
      const dealii::QGauss<1> gauss(2);
      for (unsigned q = 0; q < gauss.size(); ++q)
        points.push_back({{1 - gauss.point(q)[0], gauss.point(q)[0]}, gauss.weight(q)});
    } else {
      // Symmetric, so that results do not depend on the order of a cell's vertices.
      for (int q = 0; q < n; ++q) {
        points.push_back({{1.0 / 6, 1.0 / 6, 1.0 / 6}, 1.0 / 3});
        points.back().coordinates[q] = 2.0 / 3;
      }
    }
    return points;
  }();
  return rule;
}

/// P1 displacement at one point of a volume: the gradient is Σ u_a ⊗ g_a over `nodes`.
/// Rock cells and the halves of a fracture layer differ only in their vectors g.
template <int dim, int n>
struct StrainPoint {
  std::array<Index, n> nodes;
  std::array<Vec<dim>, n> gradients;
  double volume;

  /// K_ab = λ g_a g_bᵀ + μ (g_b g_aᵀ + (g_a·g_b) I), times the volume.
  dealii::Tensor<2, dim> stiffness(int a, int b, const CellProperties<dim>& material) const {
    const auto product = dealii::outer_product(gradients[a], gradients[b]);
    auto block = material.lambda * product + material.mu * dealii::transpose(product);
    for (int d = 0; d < dim; ++d)
      block[d][d] += material.mu * (gradients[a] * gradients[b]);
    return volume * block;
  }

  double volume_strain(const std::vector<Vec<dim>>& displacement) const {
    double sum = 0;
    for (int a = 0; a < n; ++a)
      sum += displacement[nodes[a]] * gradients[a];
    return sum;
  }

  SymTensor<dim> strain(const std::vector<Vec<dim>>& displacement) const {
    dealii::Tensor<2, dim> gradient;
    for (int a = 0; a < n; ++a)
      gradient += dealii::outer_product(displacement[nodes[a]], gradients[a]);
    return dealii::symmetrize(gradient);
  }
};

template <int dim>
StrainPoint<dim, dim + 1> rock_point(const Mesh<dim>& mesh, Index cell) {
  const auto shape = mesh.shape(mesh.rock[cell]);
  return {mesh.rock[cell].nodes, shape.gradients, shape.measure};
}

/// The part of a fracture cell between its middle and one wall, of thickness d = δ/2 (δ if it has
/// one wall): g = ∇τN − N ν/d at the fracture's nodes and g = N ν/d at the wall's. A bare fracture
/// has nothing that could stretch, so it lacks ∇τN.
template <int dim>
StrainPoint<dim, 2 * dim> layer_point(const Mesh<dim>& mesh, Index cell,
                                      const FractureProperties<dim>& layer, int wall,
                                      const BarycentricPoint<dim>& at) {
  const auto& fracture = mesh.fractures[cell];
  const auto shape = mesh.shape(fracture);
  const double thickness = layer.width / fracture.n_walls;
  const Vec<dim> across = (wall == 0 ? 1 : -1) * fracture.normal / thickness;
  StrainPoint<dim, 2 * dim> point{{}, {}, thickness * shape.measure * at.weight};
  for (int k = 0; k < dim; ++k) {
    point.nodes[k] = fracture.nodes[k];
    point.nodes[dim + k] = fracture.walls[wall][k];
    point.gradients[k] =
        (layer.is_bare ? Vec<dim>() : shape.gradients[k]) - at.coordinates[k] * across;
    point.gradients[dim + k] = at.coordinates[k] * across;
  }
  return point;
}

/// Enough for what is linear in the strain. The stiffness needs quadratic_rule().
template <int n>
BarycentricPoint<n> centre_point() {
  BarycentricPoint<n> centre{{}, 1.0};
  centre.coordinates.fill(1.0 / n);
  return centre;
}

/// The mean strain of a fracture cell's layer.
template <int dim>
SymTensor<dim> layer_strain(const Mesh<dim>& mesh, Index cell, const FractureProperties<dim>& layer,
                            const std::vector<Vec<dim>>& displacement) {
  SymTensor<dim> sum;
  const int n_walls = mesh.fractures[cell].n_walls;
  for (int wall = 0; wall < n_walls; ++wall)
    sum += layer_point(mesh, cell, layer, wall, centre_point<dim>()).strain(displacement);
  return sum / static_cast<double>(n_walls);
}

/// The mean of wall 0's displacement less wall 1's. Along the normal it is a − δ.
template <int dim>
Vec<dim> wall_jump(const typename Mesh<dim>::FractureCell& cell,
                   const std::vector<Vec<dim>>& displacement) {
  Vec<dim> sum;
  for (int k = 0; k < dim; ++k)
    sum += displacement[cell.walls[0][k]] - displacement[cell.walls[1][k]];
  return sum / dim;
}

/// σ0 + Cε in the user's coordinates. In 2D it includes the stress across the plane.
template <int dim>
SymTensor<3> effective_stress(const CellProperties<dim>& material, const SymTensor<dim>& strain,
                              const Frame& frame) {
  return material.initial_stress + 2 * material.mu * frame.to_world(strain) +
         material.lambda * dealii::trace(strain) * dealii::unit_symmetric_tensor<3>();
}

} // namespace fissura::detail
