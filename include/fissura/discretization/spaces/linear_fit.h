#pragma once

#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// The cells of one medium around each local cell: those of its region that share a node with it,
/// and in a fracture its plane. A field has no reason to jump or to kink within such a patch.
template <int dim>
class CellPatches {
public:
  /// It refers to the mesh.
  CellPatches(const Mesh<dim>& mesh, Medium medium)
      : mesh_(mesh), medium_(medium), cells_at_(mesh.nodes.size()) {
    const auto add = [&](const auto& cells) {
      for (Index c = 0; c < count(cells); ++c) {
        centres_.push_back(centroid(mesh.corners(cells[c].nodes)));
        for (const Index node : cells[c].nodes)
          cells_at_[node].push_back(c);
      }
    };
    medium == Medium::rock ? add(mesh.rock) : add(mesh.fractures);
  }

  Medium medium() const { return medium_; }
  const Vec<dim>& centre(Index cell) const { return centres_[cell]; }

  /// Whole for an owned cell. It is not among them itself.
  std::vector<Index> around(Index cell) const {
    return medium_ == Medium::rock ? around_in(mesh_.rock, cell) : around_in(mesh_.fractures, cell);
  }

private:
  template <class Cell>
  std::vector<Index> around_in(const std::vector<Cell>& cells, Index cell) const {
    const Cell& own = cells[cell];
    std::vector<Index> found;
    for (auto node = own.nodes.begin(); node != own.nodes.end(); ++node)
      for (const Index c : cells_at_[*node]) {
        const Cell& other = cells[c];
        bool belongs = c != cell && other.tag.label == own.tag.label &&
                       std::find_first_of(own.nodes.begin(), node, other.nodes.begin(),
                                          other.nodes.end()) == node;
        if constexpr (std::is_same_v<Cell, typename Mesh<dim>::FractureCell>)
          belongs = belongs && std::abs(own.normal * other.normal) > 0.95;
        if (belongs)
          found.push_back(c);
      }
    return found;
  }

  const Mesh<dim>& mesh_;
  Medium medium_;
  std::vector<std::vector<Index>> cells_at_; ///< By node.
  std::vector<Vec<dim>> centres_;
};

/// Linear functions through the value of one cell, fitted to those of its patch by least squares.
template <int dim>
class LinearFit {
public:
  struct Result {
    Vec<dim> gradient;
    double misfit = 0; ///< A root mean square. It is of the order of size² times the curvature.
    double lowest, highest;
  };

  /// Excavated cells do not count, nor do those of another material.
  LinearFit(const DiscreteModel<dim>& problem, const CellPatches<dim>& patches, Index cell)
      : cell_(cell) {
    const CellMaterials<dim>& materials = problem.materials;
    const auto is_alike = [&](Index c) {
      return patches.medium() == Medium::rock
                 ? &materials.rock_material(c) == &materials.rock_material(cell)
                 : &materials.fracture_material(c) == &materials.fracture_material(cell);
    };
    SymTensor<dim> moment;
    for (const Index c : patches.around(cell))
      if (!materials.of(patches.medium(), c).is_excavated && is_alike(c)) {
        const Vec<dim> way = patches.centre(c) - patches.centre(cell);
        neighbours.push_back({c, way, 1 / way.norm_square()});
        moment += neighbours.back().weight * dealii::symmetrize(dealii::outer_product(way, way));
      }
    // No slope is fitted in a direction in which the patch hardly extends.
    inverse_moment_ = dealii::invert(moment + (1e-4 * count(neighbours) + 1e-30) *
                                                  dealii::unit_symmetric_tensor<dim>());
    if (patches.medium() == Medium::fracture)
      normal_ = problem.mesh.fractures[cell].normal;
  }

  template <class Values>
  Result operator()(const Values& value_of) const {
    const double own = value_of(cell_);
    Result result{{}, 0, own, own};
    Vec<dim> pull;
    double squares = 0, weights = 0;
    for (const auto& [c, way, weight] : neighbours) {
      const double value = value_of(c), rise = value - own;
      pull += weight * rise * way;
      squares += weight * rise * rise;
      weights += weight;
      result.lowest = std::min(result.lowest, value);
      result.highest = std::max(result.highest, value);
    }
    result.gradient = inverse_moment_ * pull;
    result.misfit =
        weights > 0 ? std::sqrt(std::max(0.0, squares - result.gradient * pull) / weights) : 0;
    result.gradient -= (result.gradient * normal_) * normal_;
    return result;
  }

  struct Neighbour {
    Index cell;
    Vec<dim> way;
    double weight;
  };
  std::vector<Neighbour> neighbours;

private:
  Index cell_;
  SymTensor<dim> inverse_moment_;
  Vec<dim> normal_;
};

} // namespace fissura::detail
