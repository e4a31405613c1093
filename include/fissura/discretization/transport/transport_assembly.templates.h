#pragma once

#include <fissura/discretization/flow/wells/perforation.h>
#include <fissura/discretization/transport/link_builder.h>
#include <fissura/discretization/transport/transport.h>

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

} // namespace fissura
