#pragma once

#include <fissura/base/sparse_blocks.h>
#include <fissura/discretization/mechanics/elasticity.h>

namespace fissura::detail {

/// Collective. See ContactSystem::linear_subspace. An edge takes the mean of its ends, as far as
/// the Dirichlet conditions allow.
template <int dim>
RCP<const Matrix> linear_subspace(const Elasticity<dim>& elasticity) {
  const Mesh<dim>& mesh = elasticity.problem().mesh;
  if (mesh.order == 1)
    return Teuchos::null;
  const IndexLayout& layout = mesh.node_layout;
  Index n_corners = 0;
  while (n_corners < layout.n_owned && !mesh.is_midside(n_corners))
    ++n_corners;
  std::vector<double> numbers(mesh.nodes.size());
  std::iota(numbers.begin(), numbers.begin() + n_corners,
            static_cast<double>(sum_over_lower_ranks(n_corners, mesh.comm)));
  DistributedSpace(layout, 1, mesh.comm).update_ghosts(numbers);

  const DirichletConditions<dim>& dirichlet = elasticity.dirichlet();
  std::vector<MatrixEntry> listed;
  const auto add = [&](Index node, Index corner, int j, const Vec<dim>& column) {
    for (int i = 0; i < dim; ++i)
      listed.push_back({layout.global(node) * dim + i,
                        static_cast<GlobalIndex>(numbers[corner]) * dim + j, column[i]});
  };
  for (Index node = 0; node < layout.n_owned; ++node)
    for (int j = 0; j < dim; ++j) {
      const Vec<dim> unit = dealii::Point<dim>::unit_vector(j);
      if (node < n_corners)
        add(node, node, j, unit);
      else if (elasticity.loose_blocks().is_solved_for(node))
        for (const Index end : mesh.edge_ends[node])
          add(node, end, j, dirichlet.to_unknowns(node, dirichlet.to_change(end, unit) / 2));
    }
  return assemble_matrix(elasticity.space().map(), contiguous_map(n_corners * dim, mesh.comm),
                         std::move(listed));
}

} // namespace fissura::detail
