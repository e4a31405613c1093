#pragma once

#include <fissura/discretization/transport/transport_fluxes.templates.h>

namespace fissura {

template <int dim>
void Transport<dim>::find_balance(const std::vector<double>& u, const Vector* rounded_off) {
  const Model& model = problem_.model;
  const Index n_outlets = count(model.outlet_names()), first_well = count(model.boundaries);
  const auto level = [&](Index node) { return u[node] - quantity_.reference; };
  std::vector<double> sums(3 * n_outlets + 3), inflows(u.size());
  double &sources = sums[3 * n_outlets], &decayed = sums[3 * n_outlets + 1],
         &stored = sums[3 * n_outlets + 2];
  for (const auto& link : links_.links) {
    inflows[link.from] -= link.flow;
    inflows[link.to] += link.flow;
  }
  for (const auto& outlet : links_.outlets) {
    const Index node = outlet.node;
    const double outflow = outlet.inflow * (u[node] - outlet.entering) + outlet.flow * level(node);
    inflows[node] -= outlet.flow;
    if (outlet.outlet == no_index) {
      sources -= outflow;
      continue;
    }
    sums[3 * outlet.conductor] += conducted(outlet, u, 1);
    sums[3 * outlet.outlet] += outflow;
    sums[3 * outlet.outlet + 1] += std::max(outlet.flow, 0.0);
    sums[3 * outlet.outlet + 2] += std::max(outlet.flow, 0.0) * u[node];
  }
  const std::vector<double> in_wells = well_values(u, 1);
  for (const auto& [well, node, flow] : perforated_) {
    inflows[node] += flow;
    sums[3 * (first_well + well)] -=
        flow * (flow > 0 ? in_wells[well] - quantity_.reference : level(node));
  }
  const double* rest = rounded_off != nullptr ? entries(*rounded_off) : nullptr;
  for (Index i = 0; i < graph_.layout.n_owned; ++i) {
    sources += sources_[i];
    const double change = storage_[i] * (u[i] - old_[i] + (rest != nullptr ? rest[i] : 0));
    const double grown = growth_.empty() ? 0 : growth_[i] * u[i];
    decayed += (change_weight_ - 1) * change + (sinks_[i] * u[i] - grown);
    stored += change + grown + inflows[i] * level(i);
  }
  for (Index i = 0; i < count(in_wells); ++i)
    stored_[i].value = in_wells[i];
  reduce_each(sums, MPI_SUM, problem_.mesh.comm);
  balance_ = {{}, {}, sources, decayed, stored};
  for (Index i = 0; i < n_outlets; ++i) {
    const bool is_well = i >= first_well && i < first_well + count(in_wells);
    const double value = is_well ? in_wells[i - first_well] : sums[3 * i + 2] / sums[3 * i + 1];
    balance_.outflow.push_back(sums[3 * i]);
    balance_.value.push_back(std::clamp(value, links_.bounds.lowest, links_.bounds.highest));
  }
}

template <int dim>
void Transport<dim>::restore_bounds(std::vector<double>& u) const {
  detail::restore_bounds(links_.bounds, contents_, graph_.layout.n_owned, u, problem_.mesh.comm);
  graph_.scalars.update_ghosts(u);
}

template <int dim>
CellValues Transport<dim>::bounded_values(const Vector& solved) const {
  std::vector<double> u = with_ghosts(solved);
  restore_bounds(u);
  return graph_.scatter(u);
}

template <int dim>
CellValues Transport<dim>::finish(const Vector& solved, CellValues& fronts,
                                  const Vector* rounded_off) {
  std::vector<double> u = with_ghosts(solved);
  find_gradients(u, 1);
  find_balance(u, rounded_off);
  restore_bounds(u);
  for (const auto& at : links_.fronts)
    at.front.advance(at.share * ((at.other != no_index ? u[at.other] : at.value) - u[at.node]) +
                         at.shift,
                     &(at.medium == Medium::rock ? fronts.rock : fronts.fractures)[at.first]);
  return graph_.scatter(u);
}

} // namespace fissura
