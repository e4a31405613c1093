#pragma once

#include <fissura/discretization/mechanics/solid_history.h>
#include <fissura/discretization/mechanics/support_forces.h>

#include <functional>

namespace fissura::detail {

template <int dim>
class SupportPart;

/// The liners and bolts of a model. They are small beside the rock and reach across its partition,
/// so every rank holds them all, on a list of nodes of their own. All functions are collective, but
/// for the accessors.
template <int dim>
class Supports {
public:
  /// A generalised strain: the sum of weight · displacement over places in nodes().
  using Terms = std::vector<std::pair<Index, Vec<dim>>>;
  using TermSink = std::function<void(const Terms& terms, double stiffness)>;

  /// It refers to the problem. Throws InputError for a support that meets no rock.
  explicit Supports(const DiscreteModel<dim>& problem);
  ~Supports();

  /// Gives SolidHistory::supports its sizes. What changes its size starts afresh.
  void fit(SolidHistory<dim>& history) const;
  /// Sets the parts that are due, and removes those whose rock has gone.
  void begin_step(const NodalVectors<dim>& displacement, SolidHistory<dim>& history);
  /// Writes the inner forces at the end of the step, and adds those on the owned nodes.
  void follow(const NodalVectors<dim>& displacement, SolidHistory<dim>& history,
              NodalVectors<dim>& forces);

  // See PlasticRock for the damping.
  void add_force_changes(const NodalVectors<dim>& change, double damping,
                         NodalVectors<dim>& forces) const;
  /// The tangent as a sum of squares; for bolts only roughly, as theirs is dense. Not collective.
  void for_each_square(double damping, const TermSink& add) const;

  std::vector<SupportForces> forces(const SolidHistory<dim>& history) const;

  const std::vector<GlobalIndex>& nodes() const { return nodes_; }

private:
  NodalVectors<dim> gathered(const NodalVectors<dim>& by_local_node) const;
  void scatter(const NodalVectors<dim>& own, NodalVectors<dim>& by_local_node) const;

  const DiscreteModel<dim>& problem_;
  std::vector<GlobalIndex> nodes_;
  std::vector<std::unique_ptr<SupportPart<dim>>> parts_; ///< By entry of Model::supports.
  NodalVectors<dim> start_;
};

extern template class Supports<2>;
extern template class Supports<3>;

} // namespace fissura::detail
