#pragma once

#include <fissura/base/sort_unique.h>
#include <fissura/discretization/mechanics/elasticity.h>
#include <fissura/simulation/inelastic_solid.h>

namespace fissura::detail {

/// The stiffness with the tangents of yielded rock and of the supports, for a preconditioner. Its
/// functions are collective.
template <int dim>
class InelasticMatrix {
public:
  /// It refers to its arguments, and starts as Elasticity::matrix().
  InelasticMatrix(const Elasticity<dim>& elasticity, const InelasticSolid<dim>& solid)
      : elasticity_(elasticity), solid_(solid), mesh_(elasticity.problem().mesh),
        layout_(wider_layout()), space_(layout_, dim, mesh_.comm), column_of_(columns()),
        elements_(support_elements()),
        assembled_(space_, [this](const auto& add) { list_elements(add); }) {
    elasticity.assemble(assembled_, column_of_);
    assembled_.save();
    if (solid.supports)
      find_projections();
  }

  const RCP<Matrix>& matrix() const { return assembled_.matrix(); }
  /// Whether it has room for the supports that are now in place.
  bool fits() const { return elements_ == support_elements(); }

  /// See PlasticRock::add_tangent().
  void update(double damping, bool symmetrized) {
    assembled_.restore();
    if (solid_.rock)
      solid_.rock->add_tangent(damping, symmetrized,
                               [&](Index row, Index column, const auto& block) {
                                 elasticity_.add_block(row, column, block, assembled_, column_of_);
                               });
    if (!solid_.supports)
      return;
    std::vector<std::pair<Index, Vec<dim>>> row;
    solid_.supports->for_each_square(damping, [&](const auto& terms, double stiffness) {
      row.clear();
      for (const auto& [place, weight] : terms)
        row.emplace_back(layout_.local(solid_.supports->nodes()[place]),
                         projections_[place] * weight);
      for (const auto& [a, first] : row)
        for (auto second = row.begin(); second != row.end() && layout_.owns(a); ++second) {
          double* values = assembled_.block(a, second->first);
          for (int ij = 0; ij < dim * dim; ++ij)
            values[ij / dim * assembled_.row_stride(a) + ij % dim] +=
                stiffness * first[ij / dim] * second->second[ij % dim];
        }
    });
  }

private:
  IndexLayout wider_layout() const {
    IndexLayout layout = mesh_.node_layout;
    for (const GlobalIndex node :
         solid_.supports ? solid_.supports->nodes() : std::vector<GlobalIndex>())
      if (node < layout.first_owned || node >= layout.first_owned + layout.n_owned)
        layout.ghosts.push_back(node);
    sort_unique(layout.ghosts);
    return layout;
  }

  std::vector<Index> columns() const {
    std::vector<Index> numbers(mesh_.nodes.size());
    for (Index node = 0; node < count(numbers); ++node)
      numbers[node] = layout_.local(mesh_.node_layout.global(node));
    return numbers;
  }

  std::vector<std::vector<Index>> support_elements() const {
    std::vector<std::vector<Index>> elements;
    if (solid_.supports)
      solid_.supports->for_each_square(1, [&](const auto& terms, double) {
        std::vector<Index> nodes;
        nodes.reserve(terms.size());
        for (const auto& term : terms)
          nodes.push_back(layout_.local(solid_.supports->nodes()[term.first]));
        if (elements.empty() || nodes != elements.back())
          elements.push_back(std::move(nodes));
      });
    return elements;
  }

  void list_elements(const AssembledMatrix::ElementSink& add) const {
    std::vector<Index> renumbered;
    elasticity_.list_elements(true, [&](const Index* nodes, int size) {
      renumbered.resize(size);
      std::transform(nodes, nodes + size, renumbered.begin(),
                     [&](Index node) { return column_of_[node]; });
      add(renumbered.data(), size);
    });
    for (const std::vector<Index>& nodes : elements_)
      add(nodes.data(), count(nodes));
  }

  void find_projections() {
    const std::vector<GlobalIndex>& nodes = solid_.supports->nodes();
    std::vector<double> values(nodes.size() * dim * dim);
    for (Index i = 0; i < count(values); ++i)
      if (const Index node = layout_.local(nodes[i / (dim * dim)]);
          layout_.owns(node) && elasticity_.loose_blocks().is_solved_for(node))
        values[i] = elasticity_.dirichlet().to_unknowns(
            node, dealii::Point<dim>::unit_vector(i % dim))[i / dim % dim];
    reduce_each(values, MPI_SUM, mesh_.comm);
    projections_.resize(nodes.size());
    for (Index i = 0; i < count(values); ++i)
      projections_[i / (dim * dim)][i / dim % dim][i % dim] = values[i];
  }

  const Elasticity<dim>& elasticity_;
  const InelasticSolid<dim>& solid_;
  const Mesh<dim>& mesh_;
  IndexLayout layout_; ///< Of the nodes, with all those of the supports.
  DistributedSpace space_;
  std::vector<Index> column_of_;
  std::vector<std::vector<Index>> elements_;
  AssembledMatrix assembled_;
  std::vector<dealii::Tensor<2, dim>> projections_; ///< By node of the supports, onto its unknowns.
};

} // namespace fissura::detail
