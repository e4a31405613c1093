#pragma once

#include <fissura/discretization/flow/wells/perforation.h>
#include <fissura/discretization/transport/interface_sides.h>
#include <fissura/discretization/transport/link_builder.h>
#include <fissura/discretization/transport/transport.h>
#include <fissura/model/pipe_flow.h>

namespace fissura {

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
std::vector<double> Transport<dim>::interfaces(const TransportCoefficients& coefficients) const {
  if (coefficients.hydraulic_conductivity.empty())
    return {};
  std::vector<double> marks = detail::interface_sides(graph_, coefficients);
  sides_.update_ghosts(marks);
  return marks;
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
  links_.interfaces = interfaces(coefficients);
  collectively(comm, [&] {
    detail::LinkBuilder<dim>(problem_, graph_, quantity_, coefficients, step, by_side, initial_,
                             advection_, links_)
        .build();
  });
  add_storage_and_sources(step, coefficients);
  add_wells(step, coefficients.carrier, flows);
  if (coefficients.decay > 0)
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
void Transport<dim>::add_storage_and_sources(const TransportStep& step,
                                             const TransportCoefficients& coefficients) {
  change_weight_ = step.change_weight(coefficients.decay);
  kept_share_ = std::exp(-coefficients.decay * step.size);
  growth_ = coefficients.content_gain.rock.empty() ? std::vector<double>()
                                                   : graph_.gather(coefficients.content_gain);
  sinks_.resize(graph_.layout.n_owned);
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
    links_.bounds.include(step.unled_values != nullptr ? step.unled_values->of(medium, cell)
                                                       : old_[node]);
    links_.bounds.include_source(sources_[node]);
    sinks_[node] = coefficients.decay * contents_[node];
    if (!growth_.empty()) {
      growth_[node] /= step.size;
      sinks_[node] += change_weight_ * growth_[node];
      links_.bounds.include(growth_[node] > 0 ? 0 : old_[node]);
      links_.bounds.include_source(growth_[node] < 0 ? old_[node] : 0);
    }
    if (const double supply = coefficients.carrier * volume * p.source; supply != 0) {
      links_.outlets.push_back({node, no_index, no_index, -supply,
                                step.has_initial ? std::max(supply, 0.0) : 0, initial_[node]});
      links_.bounds.include(initial_[node]);
    }
  }
}

template <int dim>
void Transport<dim>::add_wells(const TransportStep& step, double carrier,
                               const SideFlows<dim>& flows) {
  const Mesh<dim>& mesh = problem_.mesh;
  const Index n_wells = count(problem_.model.wells);
  enum { net, entering, entering_initial, passing, passing_initial, n_sums };
  std::vector<double> sums(n_sums * n_wells);
  perforated_.clear();
  for (const WellFlow& open : flows.wells) {
    const Index node =
        (open.medium == Medium::rock ? graph_.of_rock : graph_.of_fracture)[open.cell];
    perforated_.push_back({open.well, node, carrier * open.rate});
    const double in = std::max(open.rate, 0.0), any = std::abs(open.rate);
    const std::array parts{open.rate, in, in * initial_[node], any, any * initial_[node]};
    for (int k = 0; k < n_sums; ++k)
      sums[n_sums * open.well + k] += parts[k];
  }
  reduce_each(sums, MPI_SUM, mesh.comm);
  injected_.assign(n_wells, 0);
  injected_flow_ = injected_;
  stored_.assign(n_wells, {});
  detail::InflowMeans means(step, problem_.step_means());
  for (Index i = 0; i < n_wells; ++i) {
    const Well& well = problem_.model.wells[i];
    const double* sum = &sums[n_sums * i];
    if (sum[passing] == 0 && (flows.wellheads.empty() || std::isnan(flows.wellheads[i])))
      continue;
    const auto add_to_mixture = [&](double flow, double value) {
      injected_flow_[i] += carrier * flow;
      injected_[i] += carrier * flow / injected_flow_[i] * (value - injected_[i]);
    };
    const auto mix_in = [&](double flow, double value) {
      add_to_mixture(flow, value);
      links_.bounds.include(value);
    };
    const double native = sum[passing] > 0 ? sum[passing_initial] / sum[passing] : 0;
    const bool stores = well.storage > 0 && !step.old_stored.empty();
    const double poured = stores ? flows.wellheads[i] : sum[net];
    const Field& given = well.*quantity_.injected;
    if (poured > 1e-9 * sum[entering] && given.is_set()) {
      const Site top = mesh.site_at(detail::path_of<dim>(well, mesh.frame)[0], {}, step.time);
      const auto downhole = [&](double at_top) {
        return well.pipe && quantity_.injected == &Well::temperature
                   ? detail::temperature_after_pipe(problem_.model, i, poured, at_top, step.time)
                   : at_top;
      };
      const double value = downhole(means.carried(given, well.rate, 1, top));
      add_to_mixture(poured, value);
      links_.bounds.include(step.unled_values != nullptr ? downhole(given.scalar(top)) : value);
    } else if (poured > 1e-9 * sum[entering] && step.has_initial) {
      mix_in(poured, sum[entering] > 0 ? sum[entering_initial] / sum[entering] : native);
    }
    if (!stores)
      continue;
    // Below its lowest level so far, a bore holds the water that it had at the start.
    const StoredWater& old = step.old_stored[i];
    const double volume = old.volume + (poured - sum[net]) * step.size;
    stored_[i].volume = std::max(volume, 0.0);
    if (old.volume > 0)
      mix_in(old.volume / step.size, kept_share_ * old.value);
    if (volume < 0)
      mix_in(-volume / step.size, native);
  }
}

template <int dim>
double Transport<dim>::anchoring() const {
  std::array<double, 2> sums{};
  for (const auto& outlet : links_.outlets)
    sums[0] += outlet.conductance + outlet.inflow;
  for (Index node = 0; node < graph_.layout.n_owned; ++node)
    sums = {sums[0] + sinks_[node], sums[1] + storage_[node]};
  reduce_each(sums, MPI_SUM, problem_.mesh.comm);
  return std::accumulate(injected_flow_.begin(), injected_flow_.end(), sums[0]) / sums[1];
}

template <int dim>
std::vector<double> Transport<dim>::find_diagonal() const {
  std::vector<double> diagonal(graph_.nodes.size());
  for (const auto& link : links_.links) {
    diagonal[link.from] += link.conductance + std::max(-link.flow, 0.0);
    diagonal[link.to] += link.conductance + std::max(link.flow, 0.0);
  }
  for (const auto& outlet : links_.outlets)
    diagonal[outlet.node] += outlet.conductance + outlet.inflow;
  for (const Perforated& open : perforated_)
    diagonal[open.node] += std::max(open.flow, 0.0);
  diagonal.resize(graph_.layout.n_owned);
  for (Index node = 0; node < count(diagonal); ++node)
    diagonal[node] += change_weight_ * storage_[node] + sinks_[node];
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

} // namespace fissura
