#pragma once

#include <fissura/discretization/discrete_model.h>

namespace fissura::detail {

/// A bare fracture has no layer, so its own nodes, and blocks that it cuts loose, would make the
/// stiffness singular. Weak springs tie its nodes to its walls instead. They are moved to the
/// latest displacement before each solve, and so carry no force in the result.
template <int dim>
class Tethers {
public:
  struct Spring {
    std::array<Index, 2> nodes;
    double constant;

    /// As StrainPoint's.
    dealii::Tensor<2, dim> stiffness(int a, int b, const CellProperties<dim>& /*material*/) const {
      return (a == b ? constant : -constant) * dealii::unit_symmetric_tensor<dim>();
    }
  };

  /// Collective. It refers to the problem.
  explicit Tethers(const DiscreteModel<dim>& problem) : problem_(problem) {
    constexpr double weakness = 1e-3; // against the softest rock across the whole mesh
    std::array<double, 2 * dim + 1> maxima{};
    maxima.fill(-HUGE_VAL);
    for (const auto& node : problem.mesh.nodes)
      for (int i = 0; i < 2 * dim; ++i)
        maxima[i] = std::max(maxima[i], (i < dim ? 1 : -1) * node.position[i % dim]);
    for (const auto& rock : problem.materials.rock)
      maxima.back() = std::max(maxima.back(), -rock.mu);
    reduce_each(maxima, MPI_MAX, problem.mesh.comm);
    double square = 0;
    for (int d = 0; d < dim; ++d)
      square += std::pow(maxima[d] + maxima[dim + d], 2);
    per_area_ = weakness * -4 * maxima.back() / std::sqrt(square);
  }

  /// Calls visit(spring, properties, cell), like for_each_layer_point().
  template <class Visitor>
  void for_each(Visitor visit) const {
    for (Index c = 0; c < count(problem_.mesh.fractures); ++c) {
      const auto& cell = problem_.mesh.fractures[c];
      const auto& properties = problem_.materials.fractures[c];
      if (!properties.is_bare)
        continue;
      const double constant = per_area_ * problem_.mesh.shape(cell).measure / dim;
      for (int k = 0; k < cell.n_walls * dim; ++k)
        visit(Spring{{cell.nodes[k % dim], cell.walls[k / dim][k % dim]}, constant}, properties, c);
    }
  }

  /// Adds the forces that make the springs slack at this displacement.
  void add_slack(const std::vector<Vec<dim>>& displacement, std::vector<Vec<dim>>& forces) const {
    for_each([&](const Spring& spring, auto&&...) {
      const auto [a, b] = spring.nodes;
      forces[a] += spring.constant * (displacement[a] - displacement[b]);
      forces[b] -= spring.constant * (displacement[a] - displacement[b]);
    });
  }

private:
  const DiscreteModel<dim>& problem_;
  double per_area_;
};

} // namespace fissura::detail
