#pragma once

#include <fissura/discretization/mechanics/supports.h>

#include <map>

namespace fissura::detail {

/// Gives the nodes of supports their places, the same on all ranks.
class SupportNodes {
public:
  explicit SupportNodes(std::vector<GlobalIndex>& list) : list_(list) {}

  Index place_of(GlobalIndex node) {
    const auto [at, is_new] = places_.try_emplace(node, count(list_));
    if (is_new)
      list_.push_back(node);
    return at->second;
  }

private:
  std::vector<GlobalIndex>& list_;
  std::map<GlobalIndex, Index> places_;
};

/// One entry of Model::supports; see Supports for the functions. Vectors are by Supports::nodes(),
/// and displacements count from the start of the step. Its `state` is all zeros until it is set.
template <int dim>
class SupportPart {
public:
  using Terms = typename Supports<dim>::Terms;
  using State = std::vector<double>;

  virtual ~SupportPart() = default;
  virtual Index state_size() const = 0;
  /// Collective.
  virtual void begin_step(State& state) = 0;
  virtual void follow(const NodalVectors<dim>& displacement, State& state,
                      NodalVectors<dim>& forces) = 0;
  virtual void add_force_changes(const NodalVectors<dim>& change, double damping,
                                 NodalVectors<dim>& forces) const = 0;
  virtual void for_each_square(double damping,
                               const typename Supports<dim>::TermSink& add) const = 0;
  virtual SupportForces forces(const State& state) const = 0;

protected:
  static double value_of(const Terms& terms, const NodalVectors<dim>& displacement) {
    double sum = 0;
    for (const auto& [node, weight] : terms)
      sum += weight * displacement[node];
    return sum;
  }
  static void push(const Terms& terms, double force, NodalVectors<dim>& forces) {
    for (const auto& [node, weight] : terms)
      forces[node] += force * weight;
  }
  static void append(Terms& terms, double factor, const Terms& more) {
    for (const auto& [node, weight] : more)
      terms.emplace_back(node, factor * weight);
  }

  /// Whether its condition holds just after the start of the step. At its end, a part would take
  /// the load of rock that had moved before it came.
  static bool is_due(const Support& support, const DiscreteModel<dim>& problem, const Vec<dim>& x,
                     const Tag& tag) {
    const double start = problem.materials.step_start();
    return !support.installed.is_set() ||
           support.installed.scalar(
               problem.mesh.site_at(x, tag, start + 1e-4 * (problem.time() - start))) != 0;
  }
};

} // namespace fissura::detail
