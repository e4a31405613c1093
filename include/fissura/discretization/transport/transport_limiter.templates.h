#pragma once

#include <fissura/discretization/transport/transport_fluxes.templates.h>

namespace fissura {

template <int dim>
void Transport<dim>::reset_limiter() {
  limiter_.clear();
  slopes_.clear();
}

/// In a sliver, a side's value may rest more on the cell across it than on its own. That is
/// downwinding, and unstable. So it takes only the share of the gradient that centres it.
template <int dim>
std::vector<double> Transport<dim>::stable_shares() const {
  std::vector<double> shares(graph_.shapes.size(), 1);
  for (Index i = 0; i < count(links_.links); ++i)
    for (int k = 0; k < 2; ++k)
      if (const Index side = links_.sides[i][k]; side != no_index) {
        const double weight = graph_.shapes[side].arm * (links_.inverse_moments[side / (dim + 1)] *
                                                         Vec<dim>(links_.pulls[i].ways[k]));
        shares[side] = std::min(shares[side], 0.5 / std::max(weight, 0.5));
      }
  return shares;
}

template <int dim>
void Transport<dim>::limit(const Vector& values) {
  const std::vector<double> u = with_ghosts(values);
  find_gradients(u, 1);
  if (limiter_.empty())
    limiter_ = stable_shares();

  // Barth and Jespersen's, for each side alone: on simplices, one with hardly any flow would
  // otherwise flatten its whole cell. No side leaves the range of the cells around, or rises by
  // more than its cell has above the lowest.
  std::vector<detail::ValueBounds> around(u.size());
  for (Index i = 0; i < count(links_.links); ++i)
    if (const auto& link = links_.links[i]; links_.sides[i][0] != no_index) {
      around[link.from].include(u[link.to]);
      around[link.to].include(u[link.from]);
    }
  for (const auto& outlet : links_.outlets)
    if (outlet.inflow > 0)
      around[outlet.node].include(outlet.entering);
  // Where the values are level to the solver's error, the limiter must not hang on that error.
  const double negligible = 1e-5 * largest_change(values) + 1e-13 * largest_entry(values) + 1e-300;
  for (Index side = 0; side < graph_.layout.n_owned * (dim + 1); ++side) {
    const Index node = side / (dim + 1);
    if (limiter_[side] == 0)
      continue;
    const double rise = rise_along(graph_.shapes[side].arm, node);
    const double room = std::min(around[node].highest - u[node], u[node] - around[node].lowest);
    limiter_[side] = std::min(limiter_[side], std::max(room, 0.0) / (std::abs(rise) + negligible));
  }
  sides_.update_ghosts(limiter_);
  find_slopes();
}

template <int dim>
void Transport<dim>::find_slopes() {
  slopes_.clear();
  for (Index i = 0; i < count(links_.links) && !limiter_.empty(); ++i) {
    const auto& link = links_.links[i];
    const bool is_forward = link.flow > 0;
    if (const Index side = links_.sides[i][is_forward ? 0 : 1];
        side != no_index && limiter_[side] > 0)
      slopes_.push_back({is_forward ? link.from : link.to, is_forward ? link.to : link.from,
                         std::abs(link.flow) * limiter_[side] * graph_.shapes[side].arm});
  }
}

} // namespace fissura
