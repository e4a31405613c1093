#pragma once

#include <fissura/discretization/mechanics/solid_history.h>

#include <functional>

namespace fissura::detail {

/// Keeps the stresses as they are when a fill or a spring is added, or a stiffness rises. A
/// stiffness that falls takes its share of them along, as that is how damage is modelled.
template <int dim>
class Construction {
public:
  /// Collective. Notes the problem before it changes. It refers to all its arguments.
  Construction(const DiscreteModel<dim>& problem, const NodalVectors<dim>& displacement,
               const SolidHistory<dim>& history, bool may_stiffen);

  /// Collective. After the change. New fills get their volume strain in `deformation`.
  void carry_over(SolidHistory<dim>& history, Deformation& deformation) const;

  /// Of SolidHistory::spring_rests.
  static int n_rests_per_cell(int order) { return (dim + 1) * n_simplex_nodes(dim, order); }
  /// Calls visit(entry, node, force) for what those add to the springs' forces.
  static void for_each_rest_force(const DiscreteModel<dim>& problem,
                                  const SolidHistory<dim>& history,
                                  const std::function<void(Index, Index, const Vec<dim>&)>& visit);
  /// Adds the forces of the locked stresses too. They are complete at the owned nodes.
  static void add_forces(const DiscreteModel<dim>& problem, const SolidHistory<dim>& history,
                         NodalVectors<dim>& forces);

private:
  struct Cell {
    bool is_excavated;
    Index fill;
    double bulk_modulus, shear_modulus;
  };

  Cell cell_of(Medium medium, Index cell) const;
  /// Calls visit(place in the history, stress) with C (ε − free strain).
  template <class Visitor>
  void for_each_elastic_stress(Medium medium, Index cell, Visitor visit) const;
  void carry_over(Medium medium, Index cell, SolidHistory<dim>& history,
                  Deformation& deformation) const;

  const DiscreteModel<dim>& problem_;
  const NodalVectors<dim>& displacement_;
  std::array<std::vector<Cell>, 2> cells_;
  std::array<std::vector<SymTensor<3>>, 2> elastic_stresses_; ///< Only if they may stiffen.
  std::map<Index, double> springs_;                           ///< By trace.
};

extern template class Construction<2>;
extern template class Construction<3>;

} // namespace fissura::detail
