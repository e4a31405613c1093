#include <fissura/discretization/mechanics/supports.h>

#include "bolt_set.h"
#include "shell.h"

namespace fissura::detail {

template <int dim>
Supports<dim>::Supports(const DiscreteModel<dim>& problem) : problem_(problem) {
  SupportNodes places(nodes_);
  for (const Support& support : problem.model.supports)
    if (support.liner)
      parts_.push_back(std::make_unique<Shell<dim>>(problem, support, places));
    else
      parts_.push_back(std::make_unique<BoltSet<dim>>(problem, support, places));
}

template <int dim>
Supports<dim>::~Supports() = default;

template <int dim>
void Supports<dim>::fit(SolidHistory<dim>& history) const {
  history.supports.resize(parts_.size());
  for (Index i = 0; i < count(parts_); ++i)
    if (count(history.supports[i]) != parts_[i]->state_size())
      history.supports[i].assign(parts_[i]->state_size(), 0);
}

template <int dim>
NodalVectors<dim> Supports<dim>::gathered(const NodalVectors<dim>& by_local_node) const {
  const IndexLayout& layout = problem_.mesh.node_layout;
  std::vector<double> values(nodes_.size() * dim);
  for (Index i = 0; i < count(nodes_); ++i)
    if (const GlobalIndex node = nodes_[i] - layout.first_owned; node >= 0 && node < layout.n_owned)
      std::copy_n(components_of(by_local_node[node]), dim, &values[i * dim]);
  reduce_each(values, MPI_SUM, problem_.mesh.comm);
  NodalVectors<dim> own(nodes_.size());
  for (Index i = 0; i < count(values); ++i)
    own[i / dim][i % dim] = values[i];
  return own;
}

template <int dim>
void Supports<dim>::scatter(const NodalVectors<dim>& own, NodalVectors<dim>& by_local_node) const {
  const IndexLayout& layout = problem_.mesh.node_layout;
  for (Index i = 0; i < count(nodes_); ++i)
    if (const GlobalIndex node = nodes_[i] - layout.first_owned; node >= 0 && node < layout.n_owned)
      by_local_node[node] += own[i];
}

template <int dim>
void Supports<dim>::begin_step(const NodalVectors<dim>& displacement, SolidHistory<dim>& history) {
  start_ = gathered(displacement);
  for (Index i = 0; i < count(parts_); ++i)
    parts_[i]->begin_step(history.supports[i]);
}

template <int dim>
void Supports<dim>::follow(const NodalVectors<dim>& displacement, SolidHistory<dim>& history,
                           NodalVectors<dim>& forces) {
  NodalVectors<dim> change = gathered(displacement), own(nodes_.size());
  for (Index i = 0; i < count(change); ++i)
    change[i] -= start_[i];
  for (Index i = 0; i < count(parts_); ++i)
    parts_[i]->follow(change, history.supports[i], own);
  scatter(own, forces);
}

template <int dim>
void Supports<dim>::add_force_changes(const NodalVectors<dim>& change, double damping,
                                      NodalVectors<dim>& forces) const {
  const NodalVectors<dim> all = gathered(change);
  NodalVectors<dim> own(nodes_.size());
  for (const auto& part : parts_)
    part->add_force_changes(all, damping, own);
  scatter(own, forces);
}

template <int dim>
void Supports<dim>::for_each_square(double damping, const TermSink& add) const {
  Terms merged;
  for (const auto& part : parts_)
    part->for_each_square(damping, [&](const Terms& terms, double stiffness) {
      merged.clear();
      for (const auto& term : terms)
        if (const auto same =
                std::find_if(merged.begin(), merged.end(),
                             [&](const auto& other) { return other.first == term.first; });
            same != merged.end())
          same->second += term.second;
        else
          merged.push_back(term);
      add(merged, stiffness);
    });
}

template <int dim>
std::vector<SupportForces> Supports<dim>::forces(const SolidHistory<dim>& history) const {
  std::vector<SupportForces> all(parts_.size());
  for (Index i = 0; i < count(parts_); ++i)
    all[i] = parts_[i]->forces(history.supports[i]);
  return all;
}

template class Supports<2>;
template class Supports<3>;

} // namespace fissura::detail
