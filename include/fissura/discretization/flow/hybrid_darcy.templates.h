#pragma once

#include <fissura/discretization/flow/hybrid_darcy.h>
#include <fissura/discretization/flow/initial_heads.h>
#include <fissura/discretization/flow/table_relaxation.h>

namespace fissura {

template <int dim>
HybridDarcy<dim>::HybridDarcy(const TraceSpace<dim>& space, const DiscreteModel<dim>& problem,
                              Storage storage)
    : space_(space), problem_(problem), mesh_(problem.mesh),
      boundary_(problem, space.distribution()), equations_(space, problem, storage),
      apertures_(problem), crossings_(problem), wells_(space, problem, equations_, boundary_),
      levels_(problem, boundary_, wells_),
      unknowns_(space, wells_.bores().n_nodes(), wells_.perforated_traces()),
      matrix_(unknowns_.distribution(),
              [&](const detail::AssembledMatrix::ElementSink& add) {
                for (const auto& cell : mesh_.rock)
                  add(unknowns_.of_traces(space.unknowns_of(cell)).data(), dim + 1);
                for (const auto& cell : mesh_.fractures)
                  add(unknowns_.of_traces(space.unknowns_of(cell)).data(), dim + 1);
                for (const Link& link : wells_.links())
                  add(unknowns_of(link, false).data(), dim + 2);
                wells_.for_each_pair([&](const Link& first, const Link& second, double) {
                  add(unknowns_of(first, second, false).data(), 2 * (dim + 2));
                });
                for (const auto& conduit : wells_.bores().conduits())
                  add(unknowns_of(conduit, false).data(), 2);
                for (Index well = 0; well < wells_.size(); ++well) // it may have no link left
                  add(std::array{unknowns_.layout().local(unknowns_.of_well(well))}.data(), 1);
              }),
      inflow_(mesh_.trace_layout.n_local() + wells_.bores().n_nodes()),
      is_at_rim_(mesh_.rock.size()),
      fracture_clusters_(detail::fracture_clusters(
          mesh_, detail::DistributedSpace(mesh_.fracture_layout, 1, mesh_.comm),
          std::vector<char>(mesh_.fractures.size(), 1))) {
  if (problem.is_steady())
    check_heads_are_determined();
  const auto yields = [](const CellProperties<dim>& p) { return p.specific_yield > 0; };
  const CellMaterials<dim>& materials = problem.materials;
  if (storage == Storage::consistent &&
      any_rank(std::any_of(materials.rock.begin(), materials.rock.end(), yields) ||
                   std::any_of(materials.fractures.begin(), materials.fractures.end(), yields),
               mesh_.comm))
    throw InputError(
        "A specific_yield needs heads on the sides of cells. Remove solver.flow.storage.");
  for (Index c = 0; c < count(mesh_.rock); ++c)
    for (int i = 0; i <= dim; ++i)
      if (mesh_.rock[c].fractures[i] != no_index || boundary_.is_sharp(mesh_.rock[c].traces[i]) ||
          table().is_on())
        is_at_rim_[c] = 1;
  slots_.reserve(mesh_.rock.size() + mesh_.fractures.size());
  collectively(mesh_.comm, [&] {
    for (const auto& cell : mesh_.rock)
      find_slots(space.unknowns_of(cell));
    for (const auto& cell : mesh_.fractures)
      find_slots(space.unknowns_of(cell));
  });
}

template <int dim>
void HybridDarcy<dim>::find_slots(const Traces& traces) {
  auto& slots = slots_.emplace_back();
  for (int i = 0; i <= dim; ++i)
    for (int j = 0; j <= dim && mesh_.trace_layout.owns(traces[i]); ++j) {
      const auto slot =
          matrix_.block(traces[i], unknowns_.of_traces(traces)[j]) - matrix_.row(traces[i]);
      if (slot > UINT16_MAX)
        throw InputError("Thousands of fracture cells or wells meet in one place of the mesh.");
      slots[i][j] = static_cast<std::uint16_t>(slot);
    }
}

template <int dim>
FlowState HybridDarcy<dim>::initial_state() {
  const Model& model = problem_.model;
  const bool is_steady = model.initial.n_forms() == 0;
  FlowState state{
      detail::given_heads(problem_, 0), std::vector<double>(mesh_.trace_layout.n_local()), {}};
  state.wall_heads.resize(mesh_.fractures.size());
  Heads& heads = state.heads;
  heads.sides.resize(equations_.n_sides());
  // With a given start the conditions are not needed at t = 0, where a formula may be singular.
  if (is_steady || model.fields_in_time().empty())
    boundary_.update(state.traces);
  if (!is_steady) {
    collectively(mesh_.comm, [&] { extrapolate_sides(state); });
    space_.distribution().update_ghosts(state.traces);
    equations_.table.update(boundary_, space_.distribution(), wells_.perforations(), state);
    table().lift_to_floors(state);
    adopt(state);
    return state;
  }

  // The mean of the given heads, so that the first correction is free of their offset.
  std::array<double, 2> sum{};
  for (const auto& patch : boundary_.patches())
    if (boundary_.is_sharp(patch.trace))
      sum = {sum[0] + patch.head, sum[1] + 1};
  reduce_each(sum, MPI_SUM, mesh_.comm);
  for (auto* values : {&heads.rock, &heads.fractures, &heads.sides, &state.traces})
    std::fill(values->begin(), values->end(), sum[0] / std::max(sum[1], 1.0));
  adopt(state);
  return state;
}

template <int dim>
void HybridDarcy<dim>::adopt(FlowState& state) {
  equations_.place_fronts(
      [&](Index c, int side) {
        return (mesh_.rock[c].fractures[side] != no_index ||
                boundary_.is_sharp(mesh_.rock[c].traces[side])) &&
               !problem_.materials.rock[c].is_excavated;
      },
      state.heads);
  if (!problem_.is_steady())
    boundary_.guess_seepage(state.traces);
  equations_.table.update(boundary_, space_.distribution(), wells_.perforations(), state);
  wells_.start(state);
  state.heads.wells = state.well_heads();
}

template <int dim>
std::vector<typename detail::FlowApertures<dim>::Entry> HybridDarcy<dim>::well_entries() const {
  std::vector<std::array<Index, 3>> pairs;
  for (const Perforation<dim>& open : wells_.perforations())
    if (wells_.enters_fracture(open))
      pairs.push_back({open.cell, wells_.bores().node_of(open.well, open.section), open.well});
  detail::sort_unique(pairs);
  std::vector<typename detail::FlowApertures<dim>::Entry> all;
  all.reserve(pairs.size());
  for (const auto& [cell, node, well] : pairs) {
    // Before the first step there is no zone, and there are no controls.
    const bool feeds = apertures_.zone().exists() && problem_.model.wells[well].rate.is_set();
    all.push_back({cell, node, feeds ? wells_.control(well).most_rate() : 0});
  }
  return all;
}

template <int dim>
void HybridDarcy<dim>::find_transmissivities(const Deformation& deformation, FlowState& state) {
  apertures_.update(deformation, state.heads, well_entries());
  state.transmissivities.resize(mesh_.fractures.size());
  collectively(mesh_.comm, [&] {
    for (Index c = 0; c < count(mesh_.fractures); ++c)
      state.transmissivities[c] =
          problem_.materials
              .hydraulics(c, apertures_.values()[c], deformation.fracture_volume_strain[c])
              .transmissivity();
  });
}

template <int dim>
void HybridDarcy<dim>::extrapolate_sides(FlowState& state) const {
  Heads& heads = state.heads;
  std::size_t next_side = 0;
  const auto side_head = [&](const auto& cell, int side, double centre_head) {
    const double head = detail::initial_side_head(problem_, cell, side, centre_head);
    if (!heads.sides.empty())
      heads.sides[next_side++] = head;
    return head;
  };
  for (Index c = 0; c < count(mesh_.rock); ++c)
    for (int i = 0; i <= dim; ++i) {
      const auto& cell = mesh_.rock[c];
      (cell.fractures[i] == no_index
           ? state.traces[cell.traces[i]]
           : state.wall_heads[cell.fractures[i]][mesh_.wall_of(cell, i)]) =
          side_head(cell, i, heads.rock[c]);
    }
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    const auto traces = equations_.fracture_traces(c);
    state.traces[traces[dim]] = heads.fractures[c];
    for (int k = 0; k < dim; ++k)
      state.traces[traces[k]] = side_head(mesh_.fractures[c], k, heads.fractures[c]);
  }
}

template <int dim>
void HybridDarcy<dim>::update(FlowState& state) {
  boundary_.update(state.traces);
  wells_.update(state);
  levels_.update(state);
  equations_.table.update(boundary_, space_.distribution(), wells_.perforations(), state);
  if (table().is_on())
    boundary_.raise_leakage([&](Index trace) { return table().floor_of(trace); });
  wells_.follow_levels(state, HUGE_VAL);
  const auto& variation = problem_.materials.variation();
  if (variation.flow || variation.storage || (equations_.has_fronts() && variation.stiffness))
    has_rock_elements_ = false;
}

template <int dim>
void HybridDarcy<dim>::add_inflow(const Traces& traces,
                                  const detail::SideValues<dim + 1>& outflow) {
  for (int i = 0; i <= dim; ++i)
    inflow_[traces[i]] += outflow[i];
}

template <int dim>
void HybridDarcy<dim>::add_to_matrix(Index element, const Traces& traces,
                                     const detail::LocalFlow<dim + 1>& local) {
  // A given head needs no correction, so its row and column keep only the diagonal.
  detail::SideValues<dim + 1> is_free{};
  for (int i = 0; i <= dim; ++i)
    is_free[i] = boundary_.has_head(traces[i]) ? 0 : 1;
  const auto slots = slots_[element];
  for (int i = 0; i <= dim; ++i) {
    if (!mesh_.trace_layout.owns(traces[i]))
      continue;
    double* row = matrix_.row(traces[i]);
    for (int j = 0; j <= dim; ++j)
      row[slots[i][j]] += (i == j ? 1 : is_free[i] * is_free[j]) * local.matrix[i][j];
  }
}

template <int dim>
void HybridDarcy<dim>::assemble_inner_rock(const Inputs& inputs, const FlowState& state) {
  if (saved_step_size_ == inputs.size && saved_stabilization_ == inputs.stabilization.rock)
    return matrix_.restore();
  matrix_.set_zero();
  for (Index c = 0; c < count(mesh_.rock); ++c)
    if (is_at_rim_[c] == 0)
      add_to_matrix(c, mesh_.rock[c].traces,
                    {equations_.inner_rock_flow(c, inputs, state.traces).matrix});
  matrix_.save();
  saved_step_size_ = inputs.size;
  saved_stabilization_ = inputs.stabilization.rock;
}

template <int dim>
void HybridDarcy<dim>::assemble(const FlowStep& step, const FlowState& state) {
  if (!(step.size > 0))
    throw InputError(concat("A step of the flow must be positive, not ", step.size, " s."));
  const Inputs inputs(step);
  apertures_.begin_step(step.old_deformation);
  apertures_.update(step.deformation, step.iterate, well_entries());
  std::vector<double> crossing_resistances = crossings_.resistances(step.deformation);
  collectively(mesh_.comm, [&] {
    if (!has_rock_elements_ || problem_.materials.rock_flow_depends_on_strain()) {
      saved_step_size_ = 0;
      equations_.update_rock(step.deformation);
      has_rock_elements_ = true;
    } else if (problem_.model.fluid.viscosity_law.is_set()) {
      saved_step_size_ = 0;
      equations_.follow_viscosity();
    }
    equations_.update_fractures(inputs, apertures_, std::move(crossing_resistances));
  });
  assemble_inner_rock(inputs, state);

  const auto add = [&](Index element, const auto& traces, const detail::LocalFlow<dim + 1>& local) {
    add_to_matrix(element, traces, local);
    add_inflow(traces, local.outflow);
  };
  std::fill(inflow_.begin(), inflow_.end(), 0.0);
  for (Index c = 0; c < count(mesh_.rock); ++c) {
    // The rim's rows lie too far apart for the processor to foresee them.
    if (const Index next = c + 16; next < count(mesh_.rock) && is_at_rim_[next] != 0)
      for (const Index trace : mesh_.rock[next].traces)
        if (mesh_.trace_layout.owns(trace)) {
          __builtin_prefetch(matrix_.row(trace));
          __builtin_prefetch(matrix_.row(trace + 1) - 1);
        }
    if (is_at_rim_[c] != 0)
      add(c, mesh_.rock[c].traces, equations_.rock_flow(c, inputs, state.traces));
    else
      add_inflow(
          mesh_.rock[c].traces,
          detail::SideValues<dim + 1>(equations_.inner_rock_flow(c, inputs, state.traces).outflow));
  }
  for (Index c = 0; c < count(mesh_.fractures); ++c)
    add(count(mesh_.rock) + c, equations_.fracture_traces(c),
        equations_.fracture_flow(c, inputs, state.traces));
  if (wells_.size() > 0)
    wells_.evaluate(step, state);
  assemble_outlets(state);
}

template <int dim>
void HybridDarcy<dim>::assemble_outlets(const FlowState& state) {
  const IndexLayout& layout = unknowns_.layout();
  std::fill(inflow_.begin() + mesh_.trace_layout.n_owned, inflow_.end(), 0.0);
  for_each_outlet(state, [&](const auto& unknowns, const auto& local, bool /*is_owned*/) {
    for (int i = 0; i < count(unknowns); ++i) {
      if (unknowns[i] == no_index || !layout.owns(unknowns[i]))
        continue;
      inflow_[unknowns[i]] += local.outflow[i];
      for (int j = 0; j < count(unknowns); ++j)
        if (unknowns[j] != no_index && local.matrix[i][j] != 0)
          *matrix_.block(unknowns[i], unknowns[j]) += local.matrix[i][j];
    }
  });
  for (const auto& patch : boundary_.patches())
    if (boundary_.has_head(patch.trace)) {
      inflow_[patch.trace] = 0;
      if (double& diagonal = *matrix_.block(patch.trace, patch.trace); diagonal == 0)
        diagonal = 1; // within an excavation
    }
  for (const Link& link : wells_.links())
    if (const Index well = unknowns_of(link, false).back();
        layout.owns(well) && link.node == link.well && wells_.control(link.well).holds_head())
      *matrix_.block(well, well) += link.conductance;
  for (Index i = 0; i < wells_.size(); ++i)
    if (const Index well = layout.local(unknowns_.of_well(i));
        layout.owns(well) && !wells_.is_free(i) && *matrix_.block(well, well) == 0)
      *matrix_.block(well, well) = 1;
}

template <int dim>
std::array<Index, dim + 2> HybridDarcy<dim>::unknowns_of(const Link& link, bool only_free) const {
  const IndexLayout& layout = unknowns_.layout();
  std::array<Index, dim + 2> unknowns{};
  for (int i = 0; i <= dim; ++i)
    unknowns[i] = only_free && link.has_head[i] != 0 ? no_index : layout.local(link.traces[i]);
  unknowns.back() = unknown_of(link.node, only_free);
  return unknowns;
}

template <int dim>
std::vector<std::pair<Index, Index>> HybridDarcy<dim>::joined_unknowns() const {
  std::vector<std::pair<Index, Index>> pairs;
  const auto join_to_last = [&](const auto& unknowns, int i) {
    if (unknowns[i] != no_index && unknowns.back() != no_index)
      pairs.emplace_back(unknowns[i], unknowns.back());
  };
  for (Index c = 0; c < count(mesh_.fractures); ++c)
    for (int k = 0; k < dim; ++k)
      if (!equations_.crosses_barrier(c, k))
        join_to_last(free_unknowns(equations_.fracture_traces(c)), k);
  for (const Link& link : wells_.links())
    for (int k = 0; k < dim && link.medium == Medium::fracture; ++k)
      if (link.conductance > 0)
        join_to_last(unknowns_of(link, true), k);
  for (const auto& conduit : wells_.bores().conduits())
    join_to_last(unknowns_of(conduit, true), 0);
  return pairs;
}

template <int dim>
std::vector<Index> HybridDarcy<dim>::conduit_unknowns() const {
  std::vector<Index> all;
  for (const auto& cell : mesh_.fractures)
    for (const Index trace : space_.unknowns_of(cell))
      if (mesh_.trace_layout.owns(trace))
        all.push_back(trace);
  for (Index well = mesh_.trace_layout.n_owned; well < unknowns_.layout().n_owned; ++well)
    all.push_back(well);
  detail::sort_unique(all);
  return all;
}

template <int dim>
void HybridDarcy<dim>::add_correction(const double* correction, double length,
                                      FlowState& state) const {
  for (Index trace = 0; trace < mesh_.trace_layout.n_owned; ++trace)
    if (!boundary_.has_head(trace))
      state.traces[trace] += length * correction[trace];
  space_.distribution().update_ghosts(state.traces);
  if (wells_.size() == 0)
    return;
  std::vector<double> changes(correction + mesh_.trace_layout.n_owned,
                              correction + unknowns_.layout().n_owned);
  broadcast(changes, mesh_.comm, size_of(mesh_.comm) - 1);
  for (Index well = 0; well < wells_.size(); ++well) {
    changes[well] = wells_.is_free(well) ? changes[well] : 0;
    state.wells[well].head += length * changes[well];
  }
  wells_.bores().move(changes, length, state);
}

template <int dim>
void HybridDarcy<dim>::correct(const Vector& correction, const FlowStep& step, FlowState& state) {
  add_correction(entries(correction), 1, state);
  if (wells_.size() > 0)
    wells_.evaluate(step, state);
  recover(Inputs(step), state);
}

template <int dim>
std::vector<double> HybridDarcy<dim>::foresee_heads(const FlowStep& step, const FlowState& state,
                                                    double tolerance) {
  const Inputs inputs(step);
  const Index n_rock = count(mesh_.rock);
  const typename detail::TableRelaxation<dim>::System system{
      *matrix(), unknowns_, boundary_,
      [&](Index element) {
        return element < n_rock ? equations_.rock_flow(element, inputs, state.traces)
                                : equations_.fracture_flow(element - n_rock, inputs, state.traces);
      },
      [&](Index element, const detail::LocalFlow<dim + 1>& local) {
        add_to_matrix(element,
                      element < n_rock ? mesh_.rock[element].traces
                                       : equations_.fracture_traces(element - n_rock),
                      local);
      }};
  return detail::TableRelaxation<dim>(mesh_, equations_.table, state, system).run(0.01 * tolerance);
}

template <int dim>
bool HybridDarcy<dim>::revise(FlowState& state, double tolerance, const FlowStep* step) {
  const auto modes = wells_.modes();
  std::vector<double> shifts;
  std::function<std::vector<double>()> foresee;
  if (step != nullptr)
    foresee = [&] { return shifts = foresee_heads(*step, state, tolerance); };
  const bool has_left_branch = equations_.table.revise(state, tolerance, foresee);
  const bool has_seeped = boundary_.revise_seepage(
      inflow_, tolerance, [&](Index trace) { return *matrix_.block(trace, trace); }, state.traces);
  // The next solve then need not take back the huge heads of a wrong branch.
  for (Index trace = 0; trace < count(shifts); ++trace)
    state.traces[trace] += boundary_.has_head(trace) ? 0 : shifts[trace];
  const bool have_levels_moved = wells_.follow_levels(state, tolerance);
  const bool has_table_moved = has_left_branch || have_levels_moved;
  if (!has_seeped && (!has_table_moved || wells_.runs_dry()))
    wells_.revise(state, tolerance);
  const bool has_switched = wells_.modes() != modes;
  if (levels_.hold(state) || has_seeped || has_table_moved || wells_.modes() != modes ||
      (step != nullptr && !wells_.bores().has_settled(state, 10 * tolerance)))
    return true;
  // A well that alone holds the level has passed its bound by rounding only.
  if (has_switched)
    wells_.trim_rates(state);
  wells_.end_revisions();
  wells_.check_none_runs_dry();
  levels_.check_settled(state);
  return false;
}

template <int dim>
void HybridDarcy<dim>::recover(const Inputs& inputs, FlowState& state) {
  wells_.recover(state);
  state.heads.wells = state.well_heads();
  state.transmissivities = equations_.transmissivities();
  std::fill(inflow_.begin(), inflow_.end(), 0.0);
  stabilized_.assign(fracture_clusters_.size + 1, 0);
  turnover_ = stabilized_;
  double sources = 0, stored = 0, stabilized = 0, turnover = 0;
  const auto record = [&](const auto& cell, bool is_owned, Index cluster) {
    if (!is_owned)
      return;
    const double moved = std::abs(cell.source) + std::abs(cell.stored) + std::abs(cell.retained);
    sources += cell.source;
    stored += cell.stored;
    stabilized += cell.stabilized;
    turnover += moved;
    if (cluster != no_index) {
      stabilized_[cluster] += cell.stabilized;
      turnover_[cluster] += moved;
    }
  };
  // The balance needs the inflow at given heads only.
  for (Index c = 0; c < count(mesh_.rock); ++c) {
    detail::SideValues<dim + 1> outflow{};
    if (is_at_rim_[c] != 0) {
      outflow = equations_.rock_flow(c, inputs, state.traces).outflow;
      add_inflow(mesh_.rock[c].traces, outflow);
    }
    record(equations_.recover_rock(c, inputs, outflow, state), mesh_.rock_layout.owns(c), no_index);
  }
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    const auto outflow = equations_.fracture_flow(c, inputs, state.traces).outflow;
    add_inflow(equations_.fracture_traces(c), outflow);
    record(equations_.recover_fracture(c, inputs, outflow, state), mesh_.fracture_layout.owns(c),
           fracture_clusters_.of[c]);
  }
  for (const Link& link : wells_.links())
    for (int i = 0; i <= dim; ++i)
      if (const Index trace = unknowns_of(link, false)[i]; mesh_.trace_layout.owns(trace))
        inflow_[trace] += link.rate_into(i);
  outflows_.clear();
  for (const auto& patch : boundary_.patches())
    outflows_.push_back(boundary_.has_head(patch.trace)
                            ? inflow_[patch.trace]
                            : patch.outflow_at(state.traces[patch.trace]));
  aperture_error_ = apertures_.change_by(inputs.deformation, state.heads);
  sources_ = sources;
  stored_ = stored;
  stabilized_.back() = stabilized;
  turnover_.back() = turnover;
}

template <int dim>
SideFlows<dim> HybridDarcy<dim>::outflows(const FlowStep& step, const FlowState& state) const {
  const Inputs inputs(step);
  SideFlows<dim> flows;
  flows.rock.resize(mesh_.rock.size());
  flows.fractures.reserve(mesh_.fractures.size());
  for (Index c = 0; c < count(mesh_.rock); ++c)
    if (is_at_rim_[c] != 0)
      flows.rock[c] = equations_.rock_flow(c, inputs, state.traces).outflow;
    else
      flows.rock[c] = equations_.inner_rock_flow(c, inputs, state.traces).outflow;
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    flows.fractures.push_back(equations_.fracture_flow(c, inputs, state.traces).outflow);
    if (mesh_.fractures[c].n_walls == 2)
      flows.fractures[c][dim] = 0;
  }
  wells_.add_side_flows(state, flows);
  // Through its outer face a fracture passes on what its one wall gives it.
  for (Index c = 0; c < count(mesh_.rock); ++c)
    for (int i = 0; i <= dim; ++i)
      if (const Index f = mesh_.rock[c].fractures[i];
          f != no_index && mesh_.fractures[f].n_walls == 1)
        flows.fractures[f][dim] += flows.rock[c][i];
  return flows;
}

template <int dim>
FluidBalance HybridDarcy<dim>::balance() const {
  const Model& model = problem_.model;
  FluidBalance result;
  result.inflow.resize(model.outlet_names().size());
  result.outflow = result.inflow;
  const auto add = [&](Index outlet, double outflow) {
    result.outflow[outlet] += outflow;
    result.inflow[outlet] += std::max(0.0, -outflow);
  };
  for (Index i = 0; i < count(outflows_); ++i)
    add(boundary_.patches()[i].outlet, outflows_[i]);
  reduce_each(result.outflow, MPI_SUM, mesh_.comm);
  reduce_each(result.inflow, MPI_SUM, mesh_.comm);
  for (const Link& link : wells_.links())
    add(count(model.boundaries) + link.well, -link.rate);
  result.inner_outflow.assign(result.outflow.begin() + count(model.boundaries),
                              result.outflow.end());
  result.outflow.resize(model.boundaries.size());
  result.sources = sum_over_ranks(sources_, mesh_.comm);
  result.storage_change = sum_over_ranks(stored_, mesh_.comm);
  return result;
}

template <int dim>
double HybridDarcy<dim>::mass_error() const {
  constexpr double least_share = 0.01; // of all that moves, as a cluster's scale
  std::vector<double> errors = stabilized_, scales = turnover_;
  reduce_each(errors, MPI_SUM, mesh_.comm);
  reduce_each(scales, MPI_SUM, mesh_.comm);
  scales.back() += balance().exchange();
  double largest = 0;
  for (Index i = 0; i < count(errors); ++i)
    if (errors[i] != 0)
      largest =
          std::max(largest, std::abs(errors[i]) / std::max(scales[i], least_share * scales.back()));
  return largest;
}

template <int dim>
double HybridDarcy<dim>::leftover() const {
  const FluidBalance flows = balance();
  const double rest =
      flows.imbalance() - sum_over_ranks(stabilized_.back(), mesh_.comm) + wells_.unaccounted();
  const double turnover = sum_over_ranks(turnover_.back(), mesh_.comm) + flows.exchange();
  return rest != 0 ? std::abs(rest) / turnover : 0;
}

} // namespace fissura
