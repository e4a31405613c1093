#pragma once

#include <fissura/discretization/flow/wells/perforation.h>
#include <fissura/discretization/transport/link_builder.h>
#include <fissura/discretization/transport/transport.h>

namespace fissura {

template <int dim>
Transport<dim>::Transport(const DiscreteModel<dim>& problem, const TransportedQuantity& quantity,
                          Advection advection)
    : problem_(problem), quantity_(quantity), advection_(advection), graph_(problem.mesh),
      sides_(graph_.layout, dim + 1, problem.mesh.comm),
      vectors_(graph_.layout, dim, problem.mesh.comm),
      matrix_(graph_.scalars,
              [&](const detail::AssembledMatrix::ElementSink& add) {
                std::vector<Index> nodes;
                for (const auto& junction : graph_.junctions) {
                  nodes.clear();
                  for (Index k = junction.first_side; k < junction.end_side; ++k)
                    nodes.push_back(graph_.sides[k].node);
                  add(nodes.data(), count(nodes));
                }
                for (const auto& wall : graph_.walls)
                  add(std::array{wall.rock.node, wall.fracture}.data(), 2);
              }),
      initial_(graph_.gather(
          P0Space<dim>(problem.mesh)
              .at_centres(
                  [&](const Site& site) { return (problem.model.*quantity.initial).scalar(site); },
                  0))) {}

template <int dim>
std::array<int, 2> Transport<dim>::front_lengths(const Model& model,
                                                 const TransportedQuantity& quantity) {
  const bool is_given =
      std::any_of(model.boundaries.begin(), model.boundaries.end(),
                  [&](const BoundaryCondition& entry) { return (entry.*quantity.given).is_set(); });
  return {is_given ? detail::WallFront::length : 0, 2 * detail::WallFront::length};
}

template <int dim>
CellValues Transport<dim>::initial_fronts() const {
  const Mesh<dim>& mesh = problem_.mesh;
  const auto [of_rock, of_fracture] = front_lengths(problem_.model, quantity_);
  CellValues fronts{std::vector<double>(mesh.rock.size() * of_rock),
                    std::vector<double>(mesh.fractures.size() * of_fracture)};
  constexpr int length = detail::WallFront::length;
  for (const auto& wall : graph_.walls)
    std::fill_n(&fronts.fractures[(2 * graph_.nodes[wall.fracture].cell + wall.number) * length],
                length, initial_[wall.fracture] - initial_[wall.rock.node]);
  collectively(mesh.comm, [&] {
    // Backwards, as the first such side of a cell has its front.
    for (auto junction = graph_.junctions.rbegin(); junction != graph_.junctions.rend();
         ++junction) {
      const Index node = graph_.sides[junction->first_side].node;
      if (junction->face == no_index || graph_.nodes[node].medium != Medium::rock)
        continue;
      const auto& source = problem_.boundaries.faces[junction->face].*quantity_.source;
      const auto& cell = mesh.rock[graph_.nodes[node].cell];
      const Vec<dim> halfway = centroid(mesh.corners(cell.nodes)) +
                               graph_.shapes[graph_.sides[junction->first_side].index()].arm / 2;
      if (source && (problem_.model.boundaries[source.entry].*quantity_.given).is_set())
        std::fill_n(
            &fronts.rock[graph_.nodes[node].cell * length], length,
            2 * ((problem_.model.*quantity_.initial).scalar(mesh.site_at(halfway, cell.tag, 0)) -
                 initial_[node]));
    }
  });
  return fronts;
}

template <int dim>
Vector Transport<dim>::vector_of(const CellValues& values) const {
  Vector vector(matrix()->getRowMap(), false);
  std::copy_n(graph_.gather(values).begin(), graph_.layout.n_owned, entries(vector));
  return vector;
}

template <int dim>
std::vector<double> Transport<dim>::with_ghosts(const Vector& values) const {
  std::vector<double> u(graph_.nodes.size());
  std::copy_n(entries(values), graph_.layout.n_owned, u.begin());
  graph_.scalars.update_ghosts(u);
  return u;
}

template <int dim>
std::vector<double> Transport<dim>::side_flows(const SideFlows<dim>& flows, double carrier) const {
  std::vector<double> by_side(graph_.shapes.size());
  for (Index node = 0; node < graph_.layout.n_owned && !flows.rock.empty(); ++node) {
    const auto& [medium, cell] = graph_.nodes[node];
    for (int i = 0; i <= dim; ++i)
      by_side[node * (dim + 1) + i] =
          carrier * (medium == Medium::rock ? flows.rock : flows.fractures)[cell][i];
  }
  sides_.update_ghosts(by_side);
  return by_side;
}

template <int dim>
bool Transport<dim>::assemble(const TransportStep& step, const TransportCoefficients& coefficients,
                              const SideFlows<dim>& flows, double drift) {
  const MPI_Comm comm = problem_.mesh.comm;
  const std::vector<double> by_side = side_flows(flows, coefficients.carrier);
  old_ = graph_.gather(step.old_values);
  storage_ = graph_.gather(coefficients.old_content);
  contents_ = graph_.gather(coefficients.content);
  sources_ = graph_.gather(coefficients.source);
  decay_ = coefficients.decay;
  collectively(comm, [&] {
    detail::LinkBuilder<dim>(problem_, graph_, quantity_, coefficients, step, by_side, initial_,
                             advection_, links_)
        .build();
  });
  add_wells_and_sources(step, coefficients, flows);
  if (decay_ > 0)
    links_.bounds.include(0);
  links_.bounds.join_ranks(comm);
  needs_gradients_ = any_rank(std::any_of(links_.links.begin(), links_.links.end(),
                                          [](const auto& link) { return link.conductance > 0; }),
                              comm);
  find_slopes();

  std::vector<double> diagonal = find_diagonal();
  const auto is_near = [&](double now, double then) { return std::abs(now - then) < drift * then; };
  if (!any_rank(!std::equal(diagonal.begin(), diagonal.end(), diagonal_.begin(), diagonal_.end(),
                            is_near),
                comm))
    return false;
  diagonal_ = std::move(diagonal);
  assemble_matrix();
  return true;
}

template <int dim>
void Transport<dim>::add_wells_and_sources(const TransportStep& step,
                                           const TransportCoefficients& coefficients,
                                           const SideFlows<dim>& flows) {
  const Mesh<dim>& mesh = problem_.mesh;
  for (Index node = 0; node < graph_.layout.n_owned; ++node) {
    const auto& [medium, cell] = graph_.nodes[node];
    const CellProperties<dim>& p = problem_.materials.of(medium, cell);
    const double volume =
        p.is_excavated
            ? 0
            : graph_.measures[node] *
                  (medium == Medium::rock ? 1 : problem_.materials.fractures[cell].width);
    storage_[node] /= step.size;
    sources_[node] *= volume;
    contents_[node] *= p.is_excavated ? 0 : 1;
    links_.bounds.include(old_[node]);
    links_.bounds.include_source(sources_[node]);
    if (p.source * volume != 0) {
      links_.outlets.push_back({node,
                                no_index,
                                0,
                                -coefficients.carrier * volume * p.source,
                                initial_[node],
                                0,
                                {},
                                {}});
      links_.bounds.include(initial_[node]);
    }
  }

  const Index n_wells = count(problem_.model.wells);
  perforated_.clear();
  std::vector<double> sums(
      3 * n_wells); // the net flow, that into the rock, and that times the initial value
  for (const WellFlow& open : flows.wells) {
    const Index node =
        (open.medium == Medium::rock ? graph_.of_rock : graph_.of_fracture)[open.cell];
    const double flow = coefficients.carrier * open.rate;
    perforated_.push_back({open.well, node, flow});
    sums[3 * open.well] += flow;
    sums[3 * open.well + 1] += std::max(flow, 0.0);
    sums[3 * open.well + 2] += std::max(flow, 0.0) * initial_[node];
  }
  reduce_each(sums, MPI_SUM, mesh.comm);
  injected_.assign(n_wells, 0);
  injected_flow_ = injected_;
  for (Index i = 0; i < n_wells; ++i) {
    const Well& well = problem_.model.wells[i];
    if (!(sums[3 * i] > 1e-9 * sums[3 * i + 1]))
      continue;
    const Field& given = well.*quantity_.injected;
    injected_flow_[i] = sums[3 * i];
    injected_[i] =
        given.is_set()
            ? given.scalar(mesh.site_at(detail::path_of<dim>(well, mesh.frame)[0], {}, step.time))
            : sums[3 * i + 2] / sums[3 * i + 1];
    links_.bounds.include(injected_[i]);
  }
}

template <int dim>
std::vector<double> Transport<dim>::find_diagonal() const {
  std::vector<double> diagonal(graph_.nodes.size());
  for (const auto& link : links_.links) {
    diagonal[link.from] += link.conductance + std::max(-link.flow, 0.0);
    diagonal[link.to] += link.conductance + std::max(link.flow, 0.0);
  }
  for (const auto& outlet : links_.outlets)
    diagonal[outlet.node] += outlet.conductance + std::max(-outlet.flow, 0.0);
  for (const Perforated& open : perforated_)
    diagonal[open.node] += std::max(open.flow, 0.0);
  diagonal.resize(graph_.layout.n_owned);
  for (Index node = 0; node < count(diagonal); ++node)
    diagonal[node] += storage_[node] + decay_ * contents_[node];
  return diagonal;
}

template <int dim>
void Transport<dim>::assemble_matrix() {
  matrix_.set_zero();
  for (const auto& link : links_.links) {
    if (graph_.layout.owns(link.from))
      *matrix_.block(link.from, link.to) -= link.conductance + std::max(-link.flow, 0.0);
    if (graph_.layout.owns(link.to))
      *matrix_.block(link.to, link.from) -= link.conductance + std::max(link.flow, 0.0);
  }
  for (Index node = 0; node < graph_.layout.n_owned; ++node)
    *matrix_.block(node, node) = diagonal_[node];
}

template <int dim>
void Transport<dim>::find_slopes() {
  slopes_.clear();
  const Index first = is_of_second_order(advection_, true) ? 0 : count(links_.inner.conductances);
  for (Index i = first; i < count(links_.links) && !limiter_.empty(); ++i) {
    const auto& link = links_.links[i];
    const bool is_forward = link.flow > 0;
    if (const Index side = links_.sides[i][is_forward ? 0 : 1];
        side != no_index && limiter_[side] > 0)
      slopes_.push_back({is_forward ? link.from : link.to, is_forward ? link.to : link.from,
                         std::abs(link.flow) * limiter_[side] * graph_.shapes[side].arm});
  }
}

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
double Transport<dim>::outlet_loss(const typename Links::Outlet& outlet,
                                   const std::vector<double>& u, double data) const {
  return (outlet.conductance + std::max(-outlet.flow, 0.0)) *
             (u[outlet.node] - data * outlet.value) +
         data * outlet.flux + rise_along(outlet.skew, outlet.node);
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
    sums[outlet.node] += outlet_loss(outlet, u, data);
  const std::vector<double> in_wells = well_values(u, data);
  for (const auto& [well, node, flow] : perforated_)
    sums[node] += std::max(flow, 0.0) * (u[node] - in_wells[well]);
  for (Index i = 0; i < graph_.layout.n_owned; ++i)
    losses[i] = sums[i] + storage_[i] * (u[i] - data * old_[i]) + decay_ * contents_[i] * u[i] -
                data * sources_[i];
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
void Transport<dim>::conserve(const Vector& values, const Vector& gains, Vector& correction) const {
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
  // A larger share means that the change is no more than noise.
  if (const double share = imbalance / sum(losses); std::abs(share) < 1e-3)
    correction.update(share, change, 1);
}

template <int dim>
void Transport<dim>::reset_limiter() {
  limiter_.clear();
  slopes_.clear();
}

template <int dim>
double Transport<dim>::largest_change(const Vector& values) const {
  const double* u = entries(values);
  double largest = 0;
  for (Index i = 0; i < graph_.layout.n_owned; ++i)
    largest = std::max(largest, std::abs(u[i] - old_[i]));
  return max_over_ranks(largest, problem_.mesh.comm);
}

template <int dim>
void Transport<dim>::limit(const Vector& values) {
  const std::vector<double> u = with_ghosts(values);
  find_gradients(u, 1);
  for (Index side = count(limiter_); side < count(graph_.shapes); ++side)
    limiter_.push_back(
        is_of_second_order(advection_, graph_.nodes[side / (dim + 1)].medium == Medium::rock) ? 1
                                                                                              : 0);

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
    if (outlet.flow < 0)
      around[outlet.node].include(outlet.value);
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
    const double outflow = outlet_loss(outlet, u, 1) + outlet.flow * level(node);
    inflows[node] -= outlet.flow;
    if (outlet.outlet == no_index) {
      sources -= outflow;
      continue;
    }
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
    decayed += decay_ * contents_[i] * u[i];
    stored +=
        storage_[i] * (u[i] - old_[i] + (rest != nullptr ? rest[i] : 0)) + inflows[i] * level(i);
  }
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
    at.front.advance((at.other != no_index ? u[at.other] : at.value) - u[at.node],
                     &(at.medium == Medium::rock ? fronts.rock : fronts.fractures)[at.first]);
  return graph_.scatter(u);
}

} // namespace fissura
