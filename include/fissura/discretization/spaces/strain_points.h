#pragma once

#include <fissura/discretization/cell_properties.h>
#include <fissura/discretization/spaces/quadrature.h>
#include <fissura/discretization/spaces/shape_functions.h>
#include <fissura/mesh/point_location.h>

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

  /// Those by which this stress pulls on the nodes.
  void add_forces(const SymTensor<dim>& stress, NodalVectors<dim>& forces) const {
    for (int a = 0; a < n; ++a)
      forces[nodes[a]] -= volume * (stress * gradients[a]);
  }

  double volume_strain(const NodalVectors<dim>& displacement) const {
    double sum = 0;
    for (int a = 0; a < n; ++a)
      sum += displacement[nodes[a]] * gradients[a];
    return sum;
  }

  /// The same for any tangent, which need not be symmetric.
  dealii::Tensor<2, dim> stiffness(int a, int b, const ElasticTensor<dim>& tangent) const {
    return volume * contract(tangent, dealii::outer_product(gradients[a], gradients[b]));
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

/// Its `values` are the means over the cell, which is exact for a cell's constant body force.
template <int order, int dim>
[[gnu::flatten]] StrainPoint<dim, n_simplex_nodes(dim + 1, order)>
rock_point(const Mesh<dim>& mesh, Index cell, const std::array<double, std::size_t{dim + 1}>& at,
           double weight) {
  constexpr int n = n_simplex_nodes(dim + 1, order);
  const auto shape = mesh.shape(mesh.rock[cell]);
  StrainPoint<dim, n> point{
      {}, shape_gradients<order>(shape.gradients, at), {}, weight * shape.measure};
  if constexpr (order == 1)
    point.nodes = mesh.rock[cell].nodes;
  else
    point.nodes = mesh.nodes_on(mesh.rock[cell].nodes).list;
  point.values.fill(1.0 / n);
  return point;
}

/// In the part of a fracture cell between its middle and one wall, of thickness d = δ/2 (δ if it
/// has one wall): g = ∇τN − N ν/d at the fracture's nodes and g = N ν/d at the wall's. A bare
/// fracture has nothing that could stretch, so it lacks ∇τN.
template <int order, int dim>
StrainPoint<dim, 2 * n_simplex_nodes(dim, order)>
layer_point(const Mesh<dim>& mesh, Index cell, const FractureProperties<dim>& layer, int wall,
            const std::array<double, std::size_t{dim}>& at, double weight) {
  constexpr int n = n_simplex_nodes(dim, order);
  const auto& fracture = mesh.fractures[cell];
  const auto shape = mesh.shape(fracture);
  const double thickness = layer.width / fracture.n_walls;
  const Vec<dim> across = (wall == 0 ? 1 : -1) * fracture.normal / thickness;
  const auto own = mesh.nodes_on(fracture.nodes), of_wall = mesh.nodes_on(fracture.walls[wall]);
  const auto values = shape_values(order, at);
  const auto along = shape_gradients<order>(shape.gradients, at);
  StrainPoint<dim, 2 * n> point{{}, {}, {}, thickness * shape.measure * weight};
  for (int k = 0; k < n; ++k) {
    point.nodes[k] = own[k];
    point.nodes[n + k] = of_wall[k];
    point.gradients[k] = (layer.is_bare ? Vec<dim>() : along[k]) - values[k] * across;
    point.gradients[n + k] = values[k] * across;
    point.values[k] = values[k];
  }
  return point;
}

/// What a quadrature rule must integrate exactly.
enum class Integrand { linear_in_strain, quadratic_in_strain };

/// Calls visit(StrainPoint) for the quadrature points of a rock cell.
template <int dim, class Visitor>
void for_each_point(const Mesh<dim>& mesh, Index cell, const RockProperties<dim>& /*rock*/,
                    Integrand integrand, Visitor visit) {
  if (mesh.order == 1)
    return visit(rock_point<1>(mesh, cell, barycentre<dim + 1>(), 1));
  for (const auto& at : integrand == Integrand::linear_in_strain ? centre_rule<dim + 1>()
                                                                 : quadratic_rule<dim + 1>())
    visit(rock_point<2>(mesh, cell, at.coordinates, at.weight));
}

/// The same for both halves of the layer in a fracture cell.
template <int dim, class Visitor>
void for_each_point(const Mesh<dim>& mesh, Index cell, const FractureProperties<dim>& layer,
                    Integrand integrand, Visitor visit) {
  const bool is_linear = integrand == Integrand::linear_in_strain;
  for (int wall = 0; wall < mesh.fractures[cell].n_walls; ++wall)
    if (mesh.order == 1)
      for (const auto& at : is_linear ? centre_rule<dim>() : quadratic_rule<dim>())
        visit(layer_point<1>(mesh, cell, layer, wall, at.coordinates, at.weight));
    else
      for (const auto& at : is_linear ? quadratic_rule<dim>() : symmetric_rule<dim, 4>())
        visit(layer_point<2>(mesh, cell, layer, wall, at.coordinates, at.weight));
}

/// Of the points that keep a history, in a rock cell or in the layer of a fracture cell.
template <int dim>
int n_history_points(Medium medium, int order) {
  if (medium == Medium::rock)
    return order == 1 ? 1 : dim + 1;
  return 2 * count(order == 1 ? quadratic_rule<dim>() : symmetric_rule<dim, 4>());
}

/// Calls visit(number, StrainPoint, position) for the points of Integrand::quadratic_in_strain,
/// with numbers that do not depend on the partition.
template <int dim, class Properties, class Visitor>
void for_each_history_point(const Mesh<dim>& mesh, Index cell, const Properties& properties,
                            Visitor visit) {
  int number = 0;
  const auto for_each = [&](const auto& nodes, const auto& rule, const auto& point_at) {
    const auto places = mesh.corner_order(nodes);
    for (const auto& given : rule) {
      auto at = given;
      for (int k = 0; k < count(places); ++k)
        at.coordinates[places[k]] = given.coordinates[k];
      visit(number++, point_at(at.coordinates, at.weight), at.position(mesh.corners(nodes)));
    }
  };
  if constexpr (std::is_same_v<Properties, RockProperties<dim>>) {
    const auto& nodes = mesh.rock[cell].nodes;
    if (mesh.order == 1)
      for_each(nodes, centre_rule<dim + 1>(), [&](const auto& at, double weight) {
        return rock_point<1>(mesh, cell, at, weight);
      });
    else
      for_each(nodes, quadratic_rule<dim + 1>(), [&](const auto& at, double weight) {
        return rock_point<2>(mesh, cell, at, weight);
      });
  } else {
    const auto& nodes = mesh.fractures[cell].nodes;
    for (int wall = 0; wall < mesh.fractures[cell].n_walls; ++wall)
      if (mesh.order == 1)
        for_each(nodes, quadratic_rule<dim>(), [&](const auto& at, double weight) {
          return layer_point<1>(mesh, cell, properties, wall, at, weight);
        });
      else
        for_each(nodes, symmetric_rule<dim, 4>(), [&](const auto& at, double weight) {
          return layer_point<2>(mesh, cell, properties, wall, at, weight);
        });
  }
}

/// Over a rock cell, or the layer of a fracture cell.
template <int dim, class Properties>
SymTensor<dim> mean_strain(const Mesh<dim>& mesh, Index cell, const Properties& properties,
                           const NodalVectors<dim>& displacement) {
  SymTensor<dim> sum;
  double volume = 0;
  for_each_point(mesh, cell, properties, Integrand::linear_in_strain, [&](const auto& point) {
    sum += point.volume * point.strain(displacement);
    volume += point.volume;
  });
  return sum / volume;
}

/// The mean of wall 0's displacement less wall 1's. Along the normal it is a − δ.
template <int dim>
Vec<dim> wall_jump(const Mesh<dim>& mesh, Index cell, const NodalVectors<dim>& displacement) {
  const auto& walls = mesh.fractures[cell].walls;
  const auto first = mesh.nodes_on(walls[0]), second = mesh.nodes_on(walls[1]);
  Vec<dim> sum;
  for (int k = 0; k < first.size(); ++k)
    sum += displacement[first[k]] - displacement[second[k]];
  return sum / first.size();
}

/// At a point that this rank has located.
template <int dim>
Vec<dim> value_at(const Mesh<dim>& mesh, Medium medium, const Location& at,
                  const NodalVectors<dim>& coefficients) {
  const auto sum_over = [&](const auto& corners) {
    std::array<double, std::tuple_size_v<std::decay_t<decltype(corners)>>> coordinates{};
    std::copy_n(at.weights.begin(), coordinates.size(), coordinates.begin());
    const auto values = shape_values(mesh.order, coordinates);
    const auto nodes = mesh.nodes_on(corners);
    Vec<dim> sum;
    for (int k = 0; k < nodes.size(); ++k)
      sum += values[k] * coefficients[nodes[k]];
    return sum;
  };
  return medium == Medium::rock ? sum_over(mesh.rock[at.cell].nodes)
                                : sum_over(mesh.fractures[at.cell].nodes);
}

template <int dim>
Vec<dim> value_at(const Mesh<dim>& mesh, Index node, const NodalVectors<dim>& coefficients) {
  if (!mesh.is_midside(node))
    return coefficients[node];
  const auto [first, second] = mesh.edge_ends[node];
  return (2 * coefficients[node] + coefficients[first] + coefficients[second]) / 4;
}

} // namespace detail
} // namespace fissura
