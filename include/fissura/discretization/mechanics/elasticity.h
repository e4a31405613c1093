#pragma once

#include <fissura/base/assembled_matrix.h>
#include <fissura/discretization/mechanics/dirichlet_conditions.h>
#include <fissura/discretization/mechanics/loads.h>
#include <fissura/discretization/mechanics/loose_blocks.h>
#include <fissura/discretization/mechanics/rigid_motions.h>
#include <fissura/discretization/mechanics/solid_history.h>
#include <fissura/discretization/mechanics/springs.h>
#include <fissura/discretization/spaces/nodal_space.h>

namespace fissura {

/// Linear elasticity of the rock and of the layers in fractures: A and f1 in A x = f1, with each
/// cell's ElasticLaw.
///
/// The unknowns x are on the space's map. They are the displacement, except where a Dirichlet
/// condition holds: such a node has axes of its own, and its prescribed components are 0 in x.
/// displacement() and unknowns() convert. All that returns a matrix or a vector is collective.
template <int dim>
class Elasticity {
public:
  /// Collective. It refers to its arguments. Throws InputError if a body is free to move.
  Elasticity(const NodalSpace<dim>& space, const DiscreteModel<dim>& problem);
  Elasticity(const Elasticity&) = delete;
  Elasticity& operator=(const Elasticity&) = delete;

  /// Collective. Evaluates the loads and the Dirichlet conditions at the problem's present time.
  void update();

  /// A, assembled anew. A prescribed unknown keeps only its diagonal, so that every node has a full
  /// block. With `couples_walls` there are zeros between the walls, as room for a contact penalty.
  RCP<Matrix> matrix(bool couples_walls = true) const;

  /// The parts of that, for a matrix with more entries. `column_of` gives the number that a local
  /// node has in it; the owned ones keep theirs.
  void list_elements(bool couples_walls, const detail::AssembledMatrix::ElementSink& add) const;
  void assemble(detail::AssembledMatrix& assembled, const std::vector<Index>& column_of) const;
  /// Adds a block in the mesh's axes, between an owned node and a local one.
  void add_block(Index row, Index column, dealii::Tensor<2, dim> block,
                 detail::AssembledMatrix& assembled, const std::vector<Index>& column_of) const;

  /// f1: body forces, the initial stress, tractions, and what the Dirichlet conditions cause.
  Vector load() const { return unknowns(forces_); }

  /// The same by node.
  const NodalVectors<dim>& forces() const { return forces_; }

  /// Of displacements or of forces.
  Vector unknowns(const NodalVectors<dim>& by_node) const;

  /// With the prescribed part.
  NodalVectors<dim> displacement(const Vector& x) const;

  /// Of a change of x; so without the prescribed part.
  NodalVectors<dim> displacement_change(const Vector& x) const;

  /// The mean over a cell, in the mesh's axes.
  SymTensor<dim> strain(Medium medium, Index cell, const NodalVectors<dim>& u) const;

  /// σ0 + Cε, in the user's coordinates.
  SymTensor<3> stress(Medium medium, Index cell, const NodalVectors<dim>& u) const {
    return problem_.materials.of(medium, cell)
               .effective_stress(strain(medium, cell, u), mesh_.frame) -
           problem_.materials.relieved_stress(medium, cell) +
           (history != nullptr ? history->mean_locked_stress(problem_, medium, cell)
                               : SymTensor<3>());
  }

  /// The near null space of A.
  RCP<MultiVector> rigid_motions() const;

  /// See ContactSystem::loose_weights.
  RCP<const Vector> loose_weights(const Matrix& stiffness) const;

  const NodalSpace<dim>& space() const { return space_; }
  const DiscreteModel<dim>& problem() const { return problem_; }
  const DirichletConditions<dim>& dirichlet() const { return dirichlet_; }
  const detail::LooseBlocks<dim>& loose_blocks() const { return blocks_; }

  const SolidHistory<dim>* history = nullptr; ///< For stress(), if there is one.

private:
  using Integrand = detail::Integrand;
  using Role = typename detail::LooseBlocks<dim>::Role;

  /// Calls visit(point, properties) for all that has a stiffness.
  template <class Visitor>
  void for_each_elastic_point(Integrand integrand, Visitor visit) const {
    const auto visit_cell = [&](Index c, const auto& properties) {
      if (!properties.is_excavated)
        space_.for_each_point(c, properties, integrand,
                              [&](const auto& point) { visit(point, properties); });
    };
    for (Index c = 0; c < count(mesh_.rock); ++c)
      visit_cell(c, problem_.materials.rock[c]);
    for (Index c = 0; c < count(mesh_.fractures); ++c)
      if (!problem_.materials.fractures[c].is_bare)
        visit_cell(c, problem_.materials.fractures[c]);
  }

  /// By local node of a bare fracture or an excavation: about the stiffness of the rock's nodes
  /// beside it.
  std::vector<double> wall_stiffness() const;

  const NodalSpace<dim>& space_;
  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  DirichletConditions<dim> dirichlet_;
  detail::LooseBlocks<dim> blocks_;
  NodalVectors<dim> volume_forces_, forces_; ///< Complete at the owned nodes.
  bool has_volume_forces_ = false;
};

template <int dim>
Elasticity<dim>::Elasticity(const NodalSpace<dim>& space, const DiscreteModel<dim>& problem)
    : space_(space), problem_(problem), mesh_(problem.mesh),
      dirichlet_(problem, space.distribution()), blocks_(problem, dirichlet_) {
  if (!problem.model.has_mechanics())
    throw InputError("Elasticity needs a model whose physics has mechanics.");
  update();
}

template <int dim>
void Elasticity<dim>::update() {
  const auto& variation = problem_.materials.variation();
  if (!has_volume_forces_ || variation.stiffness || variation.loads) {
    // ∫ f·z − σ0:ε(z)
    volume_forces_.assign(mesh_.nodes.size(), {});
    for_each_elastic_point(Integrand::linear_in_strain, [&](const auto& point, const auto& cell) {
      const auto stress = mesh_.frame.template to_mesh<dim>(cell.initial_stress);
      for (int a = 0; a < count(point.nodes); ++a)
        volume_forces_[point.nodes[a]] +=
            point.volume * (point.values[a] * cell.body_force - stress * point.gradients[a]);
    });
    collectively(mesh_.comm, [&] { detail::add_stress_variation(problem_, volume_forces_); });
    has_volume_forces_ = true;
  }
  dirichlet_.set_time(problem_.time());
  forces_ = volume_forces_;
  collectively(mesh_.comm, [&] {
    detail::for_each_boundary_force(
        problem_, [&](Index, Index node, const Vec<dim>& force) { forces_[node] += force; });
    detail::for_each_spring(problem_, [&](Index, Index row, Index column, const auto& block) {
      if (const auto* condition = dirichlet_.at(column))
        forces_[row] -= block * condition->displacement;
    });
  });
  if (!dirichlet_.moves())
    return;
  for_each_elastic_point(Integrand::quadratic_in_strain, [&](const auto& point, const auto& cell) {
    for (int b = 0; b < count(point.nodes); ++b)
      if (const auto* condition = dirichlet_.at(point.nodes[b]))
        for (int a = 0; a < count(point.nodes); ++a)
          forces_[point.nodes[a]] -= point.stiffness(a, b, cell) * condition->displacement;
  });
}

template <int dim>
void Elasticity<dim>::list_elements(bool couples_walls,
                                    const detail::AssembledMatrix::ElementSink& add) const {
  for (const auto& cell : mesh_.fractures) {
    const auto first = mesh_.nodes_on(cell.walls[0]), second = mesh_.nodes_on(cell.walls[1]);
    std::array<Index, 2 * n_simplex_nodes(dim, 2)> walls{};
    std::copy(second.begin(), second.end(), std::copy(first.begin(), first.end(), walls.begin()));
    if (couples_walls)
      add(walls.data(), 2 * first.size());
  }
  for (Index node = 0; node < count(mesh_.nodes); ++node)
    add(&node, 1);
  for (const detail::Spring<dim>& spring : detail::springs_of(problem_))
    add(mesh_.nodes_on(spring.nodes).list.data(), n_simplex_nodes(dim, mesh_.order));
  for_each_elastic_point(Integrand::linear_in_strain, [&](const auto& point, const auto&) {
    add(point.nodes.data(), count(point.nodes));
  });
}

template <int dim>
RCP<Matrix> Elasticity<dim>::matrix(bool couples_walls) const {
  detail::AssembledMatrix assembled(space_.distribution(),
                                    [&](const auto& add) { list_elements(couples_walls, add); });
  std::vector<Index> column_of(mesh_.nodes.size());
  std::iota(column_of.begin(), column_of.end(), 0);
  assemble(assembled, column_of);
  return assembled.matrix();
}

template <int dim>
inline void Elasticity<dim>::add_block(Index row, Index column, dealii::Tensor<2, dim> block,
                                       detail::AssembledMatrix& assembled,
                                       const std::vector<Index>& column_of) const {
  int fixed_rows = 0, fixed_columns = 0;
  if (const auto* condition = dirichlet_.at(row)) {
    block = condition->axes * block;
    fixed_rows = condition->n_fixed;
  }
  if (const auto* condition = dirichlet_.at(column)) {
    block = block * dealii::transpose(condition->axes);
    fixed_columns = condition->n_fixed;
  }
  double* values = assembled.block(row, column_of[column]);
  for (int i = 0; i < dim; ++i)
    for (int j = 0; j < dim; ++j)
      if ((i >= fixed_rows && j >= fixed_columns) || (row == column && i == j))
        values[i * assembled.row_stride(row) + j] += block[i][j];
}

template <int dim>
void Elasticity<dim>::assemble(detail::AssembledMatrix& assembled,
                               const std::vector<Index>& column_of) const {
  const auto add = [&](Index row, Index column, const dealii::Tensor<2, dim>& block) {
    add_block(row, column, block, assembled, column_of);
  };
  for_each_elastic_point(Integrand::quadratic_in_strain, [&](const auto& point, const auto& cell) {
    for (int a = 0; a < count(point.nodes); ++a)
      for (int b = 0; b < count(point.nodes) && mesh_.node_layout.owns(point.nodes[a]); ++b)
        add(point.nodes[a], point.nodes[b], point.stiffness(a, b, cell));
  });
  detail::for_each_spring(problem_, [&](Index, Index row, Index column, const auto& block) {
    if (mesh_.node_layout.owns(row))
      add(row, column, block);
  });

  // The nodes of bare fractures and of excavations have no stiffness to keep.
  const std::vector<double> beside = wall_stiffness();
  for (Index node = 0; node < mesh_.node_layout.n_owned; ++node) {
    const int n_fixed = dirichlet_.at(node) != nullptr ? dirichlet_.at(node)->n_fixed : 0;
    for (int i = 0; i < dim && blocks_.role(node) != Role::elastic; ++i)
      if (!blocks_.is_solved_for(node) || i < n_fixed)
        assembled.block(node, node)[i * assembled.row_stride(node) + i] = beside[node];
  }
}

template <int dim>
std::vector<double> Elasticity<dim>::wall_stiffness() const {
  std::vector<double> stiffness(mesh_.nodes.size());
  for (Index c = 0; c < count(mesh_.rock); ++c)
    if (const auto& p = problem_.materials.rock[c]; p.is_excavated)
      for (const Index node : mesh_.nodes_on(mesh_.rock[c].nodes))
        stiffness[node] += p.mu * std::pow(mesh_.shape(mesh_.rock[c]).measure, (dim - 2) / 3.0);
  for (Index c = 0; c < count(mesh_.rock); ++c)
    for (const Index f : mesh_.rock[c].fractures)
      if (f != no_index &&
          (problem_.materials.fractures[f].is_bare || problem_.materials.fractures[f].is_excavated))
        for (const Index node : mesh_.nodes_on(mesh_.fractures[f].nodes))
          stiffness[node] += problem_.materials.rock[c].mu *
                             std::pow(mesh_.shape(mesh_.fractures[f]).measure, (dim - 2) / 2.0);
  // A node that no cell uses is coupled to nothing, so any cell may give its scale.
  for (Index node = 0; node < count(stiffness); ++node)
    if (stiffness[node] == 0 && blocks_.role(node) == Role::removed)
      stiffness[node] = problem_.materials.rock[0].mu *
                        std::pow(mesh_.shape(mesh_.rock[0]).measure, (dim - 2) / 3.0);
  return stiffness;
}

template <int dim>
Vector Elasticity<dim>::unknowns(const NodalVectors<dim>& by_node) const {
  Vector result(space_.map());
  double* values = entries(result);
  for (Index node = 0; node < mesh_.node_layout.n_owned; ++node)
    if (blocks_.is_solved_for(node))
      std::copy_n(components_of(dirichlet_.to_unknowns(node, by_node[node])), dim,
                  values + node * dim);
  return result;
}

template <int dim>
NodalVectors<dim> Elasticity<dim>::displacement(const Vector& x) const {
  NodalVectors<dim> u = space_.nodal_values(x);
  for (Index node = 0; node < count(u); ++node)
    u[node] = blocks_.role(node) == Role::removed ? Vec<dim>()
                                                  : dirichlet_.to_displacement(node, u[node]);
  blocks_.centre_between_walls(dirichlet_, space_.distribution(), u);
  return u;
}

template <int dim>
NodalVectors<dim> Elasticity<dim>::displacement_change(const Vector& x) const {
  NodalVectors<dim> u = space_.nodal_values(x);
  for (Index node = 0; node < count(u); ++node)
    u[node] = dirichlet_.to_change(node, u[node]);
  return u;
}

template <int dim>
SymTensor<dim> Elasticity<dim>::strain(Medium medium, Index cell,
                                       const NodalVectors<dim>& u) const {
  return medium == Medium::rock
             ? detail::mean_strain(mesh_, cell, problem_.materials.rock[cell], u)
             : detail::mean_strain(mesh_, cell, problem_.materials.fractures[cell], u);
}

template <int dim>
RCP<MultiVector> Elasticity<dim>::rigid_motions() const {
  std::array<double, dim> centre{};
  for (Index node = 0; node < mesh_.node_layout.n_owned; ++node)
    for (int d = 0; d < dim; ++d)
      centre[d] += mesh_.nodes[node].position[d] / mesh_.node_layout.n_global;
  reduce_each(centre, MPI_SUM, mesh_.comm);
  const double reach = max_over_ranks(
      mesh_.nodes.empty() ? 0 : std::abs(mesh_.nodes[0].position[0] - centre[0]), mesh_.comm);
  auto motions = Teuchos::rcp(new MultiVector(space_.map(), detail::n_rigid_motions<dim>));
  for (int m = 0; m < detail::n_rigid_motions<dim>; ++m) {
    double* values = entries(*motions, m);
    for (Index node = 0; node < mesh_.node_layout.n_owned; ++node) {
      Vec<dim> arm = mesh_.nodes[node].position;
      for (int d = 0; d < dim; ++d)
        arm[d] -= centre[d];
      // Fixed components are made small and not zero, as MueLu refuses an aggregate without any.
      Vec<dim> motion = detail::rigid_motion(m, arm + 0.1 * reach * detail::skew_direction<dim>());
      if (const auto* condition = dirichlet_.at(node)) {
        motion = condition->axes * motion;
        for (int i = 0; i < condition->n_fixed; ++i)
          motion[i] = 1e-4 * (motion[i] != 0 ? motion[i] : 1);
      }
      std::copy_n(components_of(motion), dim, values + node * dim);
    }
  }
  return motions;
}

template <int dim>
RCP<const Vector> Elasticity<dim>::loose_weights(const Matrix& stiffness) const {
  if (blocks_.empty())
    return Teuchos::null;
  const auto weights = Teuchos::rcp(new Vector(stiffness.getRowMap()));
  stiffness.getLocalDiagCopy(*weights);
  const std::vector<double> beside = wall_stiffness();
  double* values = entries(*weights);
  for (Index i = 0; i < local_size(*weights); ++i) {
    const Index block = blocks_.block_of(i / dim);
    values[i] = block == no_index ? 0
                : values[i] > 0   ? values[i] / blocks_.n_nodes_of(block)
                                  : beside[i / dim];
  }
  return weights;
}

extern template class Elasticity<2>;
extern template class Elasticity<3>;

} // namespace fissura
