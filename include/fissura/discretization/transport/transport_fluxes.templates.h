#pragma once

#include <fissura/discretization/transport/transport.h>

namespace fissura {

template <int dim>
void Transport<dim>::find_gradients(const std::vector<double>& u, double data) const {
  gradients_.assign(u.size() * dim, 0);
  double* const gradients = gradients_.data();
  const auto add = [gradients](Index node, double factor, const auto& pull) {
    for (int d = 0; d < dim; ++d)
      gradients[node * dim + d] += factor * pull[d];
  };
  for (Index node = 0; node < graph_.layout.n_owned && data != 0; ++node)
    add(node, data, links_.given_pulls[node]);
  for (const auto& [nodes, ways] : links_.pulls) {
    const double rise = u[nodes[1]] - u[nodes[0]];
    add(nodes[0], rise, ways[0]);
    add(nodes[1], -rise, ways[1]);
  }
  for (const auto& outlet : links_.outlets)
    add(outlet.node, data * outlet.value - u[outlet.node], outlet.pull);
  for (Index node = 0; node < graph_.layout.n_owned; ++node) {
    std::array<double, dim> pull{};
    std::copy_n(gradients + node * dim, dim, pull.begin());
    for (int i = 0; i < dim; ++i) {
      double sum = 0;
      for (int j = 0; j < dim; ++j)
        sum += links_.inverse_moments[node][i][j] * pull[j];
      gradients[node * dim + i] = sum;
    }
  }
  vectors_.update_ghosts(gradients_);
}

template <int dim>
template <class Way>
inline double Transport<dim>::rise_along(const Way& way, Index node) const {
  double sum = 0;
  for (int d = 0; d < dim; ++d)
    sum += way[d] * gradients_[node * dim + d];
  return sum;
}

template <int dim>
double Transport<dim>::conducted(const typename Links::Outlet& outlet, const std::vector<double>& u,
                                 double data) const {
  return outlet.conductance * (u[outlet.node] - data * outlet.value) + data * outlet.flux +
         rise_along(outlet.skew, outlet.node);
}

template <int dim>
std::vector<double> Transport<dim>::well_values(const std::vector<double>& u, double data) const {
  const Index n_wells = count(injected_);
  std::vector<double> sums(4 * n_wells), values(n_wells);
  if (n_wells == 0)
    return values;
  for (const auto& [well, node, flow] : perforated_) {
    const std::array parts{std::max(-flow, 0.0), std::max(-flow, 0.0) * u[node], 1.0, u[node]};
    for (int k = 0; k < 4; ++k)
      sums[4 * well + k] += parts[k];
  }
  reduce_each(sums, MPI_SUM, problem_.mesh.comm);
  for (Index i = 0; i < n_wells; ++i) {
    const double* sum = &sums[4 * i];
    const double inflow = sum[0] + injected_flow_[i];
    values[i] = inflow > 0 ? (sum[1] + data * injected_flow_[i] * injected_[i]) / inflow
                           : sum[3] / std::max(sum[2], 1.0);
  }
  return values;
}

template <int dim>
void Transport<dim>::find_losses(const std::vector<double>& u, double data, double* losses) const {
  if (needs_gradients_ || !limiter_.empty())
    find_gradients(u, data);
  else
    gradients_.assign(u.size() * dim, 0);
  sums_.assign(u.size(), 0);
  double* const sums = sums_.data();
  // Each cell's own value is taken off what the flows carry. So a uniform one stays, whatever
  // error the flows have.
  for (Index i = 0; i < count(links_.links); ++i) {
    const auto [from, to, conductance, skew_conductance, flow] = links_.links[i];
    const double drop = u[from] - u[to];
    const double flux =
        conductance * drop + skew_conductance * (rise_along(links_.skews[i][0], from) -
                                                 rise_along(links_.skews[i][1], to));
    const double forward = (flow + std::abs(flow)) / 2; // as std::max() would be a branch
    sums[from] += flux + (forward - flow) * drop;
    sums[to] -= flux + forward * drop;
  }
  for (const auto& [from, to, lever] : slopes_) {
    const double flux = rise_along(lever, from);
    sums[from] += flux;
    sums[to] -= flux;
  }
  for (Index i = 0; i < count(links_.fronts) && data != 0; ++i)
    if (const auto& front = links_.fronts[i]; front.other != no_index) {
      sums[front.node] += data * front.flux;
      sums[front.other] -= data * front.flux;
    }
  for (const auto& outlet : links_.outlets)
    sums[outlet.node] +=
        conducted(outlet, u, data) + outlet.inflow * (u[outlet.node] - data * outlet.entering);
  const std::vector<double> in_wells = well_values(u, data);
  for (const auto& [well, node, flow] : perforated_)
    sums[node] += std::max(flow, 0.0) * (u[node] - in_wells[well]);
  for (Index i = 0; i < graph_.layout.n_owned; ++i)
    losses[i] = sums[i] + change_weight_ * storage_[i] * (u[i] - data * old_[i]) +
                sinks_[i] * u[i] - data * sources_[i];
}

template <int dim>
Vector Transport<dim>::residual(const Vector& values) const {
  Vector gains(values.getMap(), false);
  find_losses(with_ghosts(values), 1, entries(gains));
  gains.scale(-1);
  return gains;
}

template <int dim>
void Transport<dim>::multiply(const Vector& change, Vector& product) const {
  find_losses(with_ghosts(change), 0, entries(product));
}

template <int dim>
double Transport<dim>::conserve(const Vector& values, const Vector& gains,
                                Vector& correction) const {
  Vector change(values.getMap(), false), losses(values.getMap(), false);
  const Index n = graph_.layout.n_owned;
  const double *u = entries(values), *added = entries(correction);
  double* size = entries(change);
  for (Index i = 0; i < n; ++i)
    size[i] = std::abs(u[i] - old_[i] + added[i]);
  const auto sum = [&](const Vector& terms) {
    return sum_over_ranks(std::reduce(entries(terms), entries(terms) + n), problem_.mesh.comm);
  };
  multiply(correction, losses);
  const double imbalance = sum(gains) - sum(losses);
  multiply(change, losses);
  const double share = imbalance != 0 ? imbalance / sum(losses) : 0;
  if (std::abs(share) < 1e-3) // or else the change is no more than noise
    correction.update(share, change, 1);
  return std::abs(share);
}

} // namespace fissura
