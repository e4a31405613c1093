#pragma once

#include <fissura/discretization/loads.h>
#include <fissura/discretization/loose_blocks.h>
#include <fissura/discretization/rigid_motions.h>
#include <fissura/discretization/supports.h>
#include <fissura/solvers/assembled_matrix.h>

namespace fissura::detail {

/// Calls visit(point, properties, cell) for all that has a stiffness.
template <int dim, class Visitor>
void for_each_elastic_point(const DiscreteModel<dim>& problem, Visitor visit) {
  for_each_rock_point(problem, visit);
  for_each_layer_point<dim>(problem, quadratic_rule<dim>(),
                            [&](const auto& point, const auto& layer, Index cell) {
                              if (!layer.is_bare)
                                visit(point, layer, cell);
                            });
}

/// By local node of a bare fracture: about the stiffness of the rock's nodes beside it.
template <int dim>
std::vector<double> wall_stiffness(const DiscreteModel<dim>& problem) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<double> stiffness(mesh.nodes.size());
  for (Index c = 0; c < count(mesh.rock); ++c)
    for (const Index f : mesh.rock[c].fractures)
      if (f != no_index && problem.materials.fractures[f].is_bare)
        for (const Index node : mesh.fractures[f].nodes)
          stiffness[node] += problem.materials.rock[c].mu *
                             std::pow(mesh.shape(mesh.fractures[f]).measure, (dim - 2) / 2.0);
  return stiffness;
}

/// Collective. The stiffness along each node's own axes. A fixed unknown keeps only its diagonal,
/// so that every node has a full block, and so does a node between bare walls. With `couples_walls`
/// there is room for a contact penalty.
template <int dim>
RCP<Matrix> assemble_stiffness(const DiscreteModel<dim>& problem, const Supports<dim>& supports,
                               const LooseBlocks<dim>& blocks, const DistributedSpace& space,
                               bool couples_walls) {
  AssembledMatrix matrix(space, [&](const AssembledMatrix::ElementSink& add) {
    for (Index c = 0; c < count(problem.mesh.fractures) && couples_walls; ++c) {
      std::array<Index, 2 * dim> nodes{};
      for (int k = 0; k < 2 * dim; ++k)
        nodes[k] = problem.mesh.fractures[c].walls[k / dim][k % dim];
      add(nodes.data(), 2 * dim);
    }
    for (const auto& cell : problem.mesh.rock)
      add(cell.nodes.data(), dim + 1);
    for_each_layer_point<dim>(problem, {centre_point<dim>()},
                              [&](const auto& point, const auto& layer, Index) {
                                for (int k = 0; k < dim && layer.is_bare; ++k)
                                  add(&point.nodes[k], 1);
                                if (!layer.is_bare)
                                  add(point.nodes.data(), 2 * dim);
                              });
  });

  const auto add_point = [&](const auto& point, const CellProperties<dim>& material, Index) {
    for (int a = 0; a < count(point.nodes); ++a) {
      const Index row = point.nodes[a];
      for (int b = 0; b < count(point.nodes) && problem.mesh.node_layout.owns(row); ++b) {
        const Index column = point.nodes[b];
        auto block = point.stiffness(a, b, material);
        int fixed_rows = 0, fixed_columns = 0;
        if (const auto* support = supports.at(row)) {
          block = support->axes * block;
          fixed_rows = support->n_fixed;
        }
        if (const auto* support = supports.at(column)) {
          block = block * dealii::transpose(support->axes);
          fixed_columns = support->n_fixed;
        }
        double* values = matrix.block(row, column);
        for (int i = 0; i < dim; ++i)
          for (int j = 0; j < dim; ++j)
            if ((i >= fixed_rows && j >= fixed_columns) || (row == column && i == j))
              values[i * matrix.row_stride(row) + j] += block[i][j];
      }
    }
  };
  for_each_elastic_point(problem, add_point);

  using Role = typename LooseBlocks<dim>::Role;
  const std::vector<double> beside = wall_stiffness(problem);
  for (Index node = 0; node < problem.mesh.node_layout.n_owned; ++node) {
    const int n_fixed = supports.at(node) != nullptr ? supports.at(node)->n_fixed : 0;
    for (int i = 0; i < dim && blocks.role(node) != Role::elastic; ++i)
      if (blocks.role(node) == Role::between_walls || i < n_fixed)
        matrix.block(node, node)[i * matrix.row_stride(node) + i] = beside[node];
  }
  return matrix.matrix();
}

/// Collective. See ContactSystem::loose_weights.
template <int dim>
RCP<const Vector> loose_weights_of(const DiscreteModel<dim>& problem,
                                   const LooseBlocks<dim>& blocks, const Matrix& stiffness) {
  if (blocks.empty())
    return Teuchos::null;
  const auto weights = Teuchos::rcp(new Vector(stiffness.getRowMap()));
  stiffness.getLocalDiagCopy(*weights);
  const std::vector<double> beside = wall_stiffness(problem);
  double* values = entries(*weights);
  for (Index i = 0; i < local_size(*weights); ++i) {
    const Index block = blocks.block_of(i / dim);
    values[i] = block == no_index ? 0
                : values[i] > 0   ? values[i] / blocks.n_nodes_of(block)
                                  : beside[i / dim];
  }
  return weights;
}

/// Collective. The diagonal of the box around the mesh.
template <int dim>
double extent_of(const Mesh<dim>& mesh) {
  std::array<double, 2 * dim> maxima{};
  maxima.fill(-HUGE_VAL);
  for (const auto& node : mesh.nodes)
    for (int i = 0; i < 2 * dim; ++i)
      maxima[i] = std::max(maxima[i], (i < dim ? 1 : -1) * node.position[i % dim]);
  reduce_each(maxima, MPI_MAX, mesh.comm);
  double square = 0;
  for (int d = 0; d < dim; ++d)
    square += std::pow(maxima[d] + maxima[dim + d], 2);
  return std::sqrt(square);
}

/// Collective. The near null space of that matrix.
template <int dim>
RCP<MultiVector> rigid_motions_of(const Mesh<dim>& mesh, const Supports<dim>& supports,
                                  const DistributedSpace& space) {
  std::array<double, dim> centre{};
  for (Index node = 0; node < mesh.node_layout.n_owned; ++node)
    for (int d = 0; d < dim; ++d)
      centre[d] += mesh.nodes[node].position[d] / mesh.node_layout.n_global;
  reduce_each(centre, MPI_SUM, mesh.comm);
  const double reach = max_over_ranks(
      mesh.nodes.empty() ? 0 : std::abs(mesh.nodes[0].position[0] - centre[0]), mesh.comm);
  auto motions = Teuchos::rcp(new MultiVector(space.maps().owned, n_rigid_motions<dim>));
  for (int m = 0; m < n_rigid_motions<dim>; ++m) {
    double* values = entries(*motions, m);
    for (Index node = 0; node < mesh.node_layout.n_owned; ++node) {
      Vec<dim> arm = mesh.nodes[node].position;
      for (int d = 0; d < dim; ++d)
        arm[d] -= centre[d];
      // Fixed components are made small and not zero, as MueLu refuses an aggregate without any.
      Vec<dim> motion = rigid_motion(m, arm + 0.1 * reach * skew_direction<dim>());
      if (const auto* support = supports.at(node)) {
        motion = support->axes * motion;
        for (int i = 0; i < support->n_fixed; ++i)
          motion[i] = 1e-4 * (motion[i] != 0 ? motion[i] : 1);
      }
      std::copy_n(motion.begin_raw(), dim, values + node * dim);
    }
  }
  return motions;
}

/// Adds the forces with which prescribed displacements act on the other nodes.
template <int dim>
void add_support_forces(const DiscreteModel<dim>& problem, const Supports<dim>& supports,
                        std::vector<Vec<dim>>& forces) {
  const auto add_point = [&](const auto& point, const CellProperties<dim>& material, Index) {
    for (int b = 0; b < count(point.nodes); ++b)
      if (const auto* support = supports.at(point.nodes[b]))
        for (int a = 0; a < count(point.nodes); ++a)
          forces[point.nodes[a]] -= point.stiffness(a, b, material) * support->displacement;
  };
  for_each_elastic_point(problem, add_point);
}

} // namespace fissura::detail
