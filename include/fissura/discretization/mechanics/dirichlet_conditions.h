#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/discretization/discrete_model.h>

namespace fissura {

/// Prescribed displacements. A node that has any has its own orthonormal axes, of which the first
/// few are fixed; its unknowns are the components along them. So rollers work on any wall, exactly.
///
/// Roller faces whose normals differ by less than 30° count as one curved wall at their node.
/// The functions are defined in dirichlet_conditions.templates.h.
template <int dim>
class DirichletConditions {
public:
  struct Condition {
    dealii::Tensor<2, dim> axes; ///< As rows.
    int n_fixed = 0;
    Vec<dim> displacement; ///< The prescribed part, in the mesh's axes.
  };

  /// Collective. It refers to its arguments. Throws InputError if a body is free to move.
  DirichletConditions(const DiscreteModel<dim>& problem,
                      const detail::DistributedSpace& node_space);

  /// Collective. Until it is called, all prescribed displacements are zero.
  void set_time(double time);

  /// Null for a free node.
  const Condition* at(Index node) const {
    return condition_of_node_[node] == no_index ? nullptr : &conditions_[condition_of_node_[node]];
  }

  /// A force or a direction as components along a node's axes, with the fixed ones removed.
  Vec<dim> to_unknowns(Index node, const Vec<dim>& vector) const {
    const Condition* condition = at(node);
    if (condition == nullptr)
      return vector;
    Vec<dim> components = condition->axes * vector;
    for (int i = 0; i < condition->n_fixed; ++i)
      components[i] = 0;
    return components;
  }

  /// The displacement of a node with these unknowns, without the prescribed part.
  Vec<dim> to_change(Index node, const Vec<dim>& unknowns) const {
    const Condition* condition = at(node);
    if (condition == nullptr)
      return unknowns;
    Vec<dim> sum;
    for (int i = condition->n_fixed; i < dim; ++i)
      sum += unknowns[i] * condition->axes[i];
    return sum;
  }

  /// With it.
  Vec<dim> to_displacement(Index node, const Vec<dim>& unknowns) const {
    return at(node) == nullptr ? unknowns : at(node)->displacement + to_change(node, unknowns);
  }

  /// Whether a prescribed displacement is not zero, on any rank.
  bool moves() const { return moves_; }

  /// One condition on one node: `direction · u` is given.
  struct Demand {
    Vec<dim> direction;
    bool is_normal;
    BoundaryAssignment::Source source;
    /// On a fracture, where the given value may jump: from the node to the centres of its faces.
    std::vector<Vec<dim>> approaches{};
  };

  /// The owned nodes that are held, each with independent demands. Demand i lies in the span of the
  /// node's axes up to i.
  const std::vector<std::pair<Index, std::vector<Demand>>>& demands() const { return demands_; }

private:
  /// The node's coefficient of `direction · u`.
  double demanded(Index node, const Demand& demand, double time) const;

  const Mesh<dim>& mesh_;
  const Model& model_;
  const detail::DistributedSpace& node_space_;
  std::vector<Index> condition_of_node_;
  std::vector<Condition> conditions_;
  std::vector<std::pair<Index, std::vector<Demand>>> demands_;
  bool moves_ = false;
};

extern template class DirichletConditions<2>;
extern template class DirichletConditions<3>;

} // namespace fissura
