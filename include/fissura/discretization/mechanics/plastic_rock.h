#pragma once

#include <fissura/discretization/mechanics/solid_history.h>

#include <functional>

namespace fissura::detail {

/// The yielding of the rock over one step, by the implicit Euler rule at each point of its
/// quadratic cells. Its forces and its tangent add to those of the Elasticity.
template <int dim>
class PlasticRock {
public:
  using BlockSink = std::function<void(Index row, Index column, const dealii::Tensor<2, dim>&)>;

  /// Collective. From this history, at the problem's present time. It refers to the problem.
  PlasticRock(const DiscreteModel<dim>& problem, const SolidHistory<dim>& start);

  /// Collective. Throws InputError if an initial stress lies outside its yield surface.
  void check_start(const Heads& heads) const;

  /// Collective. Returns the stresses to their yield surfaces. It writes the history at the end of
  /// the step, and adds the forces of its change, which are complete at the owned nodes.
  void follow(const NodalVectors<dim>& displacement, const Heads& heads, SolidHistory<dim>& history,
              NodalVectors<dim>& forces);
  /// Makes a share of what has yielded since permanent. The stresses stay as they are.
  void commit(const SolidHistory<dim>& history, double share);
  /// Collective. Softening lags: its tangent would lead to unstable states. This lets the strength
  /// catch up with the history, and returns whether it has fallen anywhere.
  bool soften(const SolidHistory<dim>& history);

  // These use the tangent of the last follow(), to which yielded points add `damping` times
  // their secant stiffness.

  void add_force_changes(const NodalVectors<dim>& change, double damping,
                         NodalVectors<dim>& forces) const;
  /// For the owned rows. If it is `symmetrized`, the damping is of the elastic stiffness.
  void add_tangent(double damping, bool symmetrized, const BlockSink& add) const;

  /// The root mean square of the stress over 2μ.
  double typical_strain() const { return typical_strain_; }

private:
  using QuadraticPoint = StrainPoint<dim, n_simplex_nodes(dim + 1, 2)>;
  struct Place {
    QuadraticPoint point;
    Index cell;
    std::size_t slot; ///< In the history.
    double rise;      ///< Of still water, from the cell's centre.
    SymTensor<3> initial_stress, locked_stress;
    double plastic_strain, softening;
  };
  struct Yielded {
    Index place;
    ElasticTensor<dim> tangent; ///< Of the relief.
    double elastic_strain, plastic_strain;
  };

  /// Of its tangent, the share that counts.
  double undamped_share(const Yielded& point, double damping) const;
  /// Terzaghi's effective stress, without the strain and the history.
  SymTensor<3> unstrained_stress(const Place& place, double head) const;

  const DiscreteModel<dim>& problem_;
  std::vector<Place> places_;
  std::vector<Yielded> yielded_;
  NodalVectors<dim> committed_forces_;
  double typical_strain_ = 0;
};

extern template class PlasticRock<2>;
extern template class PlasticRock<3>;

} // namespace fissura::detail
