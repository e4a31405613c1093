#pragma once

#include <fissura/discretization/transport/transport_fluxes.templates.h>

namespace fissura {

template <int dim>
void Transport<dim>::reset_limiter() {
  limiter_.clear();
  slopes_.clear();
}

template <int dim>
void Transport<dim>::limit(const Vector& values) {
  const std::vector<double> u = with_ghosts(values);
  find_gradients(u, 1);
  limiter_.resize(graph_.shapes.size(), 1);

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
