#pragma once

#include <fissura/discretization/flow/hybrid_darcy.h>
#include <fissura/discretization/flow/initial_heads.h>

namespace fissura {

template <int dim>
HybridDarcy<dim>::HybridDarcy(const TraceSpace<dim>& space, const DiscreteModel<dim>& problem,
                              Storage storage)
    : space_(space), problem_(problem), mesh_(problem.mesh),
      boundary_(problem, space.distribution()), equations_(space, problem, storage),
      matrix_(space.distribution(),
              [&](const detail::AssembledMatrix::ElementSink& add) {
                for (const auto& cell : mesh_.rock)
                  add(space.unknowns_of(cell).data(), dim + 1);
                for (const auto& cell : mesh_.fractures)
                  add(space.unknowns_of(cell).data(), dim + 1);
              }),
      inflow_(mesh_.trace_layout.n_local()), is_at_rim_(mesh_.rock.size()),
      fracture_clusters_(detail::fracture_clusters(
          mesh_, detail::DistributedSpace(mesh_.fracture_layout, 1, mesh_.comm),
          std::vector<char>(mesh_.fractures.size(), 1))) {
  for (Index trace = 0; trace < mesh_.trace_layout.n_owned; ++trace)
    if (boundary_.has_head(trace))
      given_traces_.push_back(trace);
  for (Index c = 0; c < count(mesh_.rock); ++c)
    for (int i = 0; i <= dim; ++i)
      if (mesh_.rock[c].fractures[i] != no_index || boundary_.has_head(mesh_.rock[c].traces[i]))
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
      const auto slot = matrix_.block(traces[i], traces[j]) - matrix_.row(traces[i]);
      if (slot > UINT8_MAX)
        throw InputError("More than 80 fracture cells meet in one edge of the mesh.");
      slots[i][j] = static_cast<std::uint8_t>(slot);
    }
}

template <int dim>
FlowState HybridDarcy<dim>::initial_state() {
  const Model& model = problem_.model;
  const bool is_steady = model.initial.n_forms() == 0;
  FlowState state{detail::given_heads(problem_, 0), std::vector<double>(inflow_.size()), {}};
  state.wall_heads.resize(mesh_.fractures.size());
  Heads& heads = state.heads;
  heads.sides.resize(equations_.n_sides());
  // With a given start the conditions are not needed at t = 0, where a formula may be singular.
  if (is_steady || std::none_of(model.boundaries.begin(), model.boundaries.end(),
                                [](const BoundaryCondition& entry) {
                                  return entry.outflow.depends_on_time() ||
                                         entry.pressure_head.depends_on_time() ||
                                         entry.pressure.depends_on_time() ||
                                         entry.piezometric_head.depends_on_time();
                                }))
    boundary_.update(state.traces);
  if (!is_steady) {
    collectively(mesh_.comm, [&] { extrapolate_sides(state); });
    space_.distribution().update_ghosts(state.traces);
    adopt(state);
    return state;
  }

  // The mean of the given heads, so that the first correction is free of their offset.
  std::array<double, 2> sum{};
  for (const auto& patch : boundary_.patches())
    if (boundary_.has_head(patch.trace))
      sum = {sum[0] + state.traces[patch.trace], sum[1] + 1};
  reduce_each(sum, MPI_SUM, mesh_.comm);
  for (auto* values : {&heads.rock, &heads.fractures, &heads.sides, &state.traces})
    std::fill(values->begin(), values->end(), sum[0] / sum[1]);
  adopt(state);
  return state;
}

template <int dim>
void HybridDarcy<dim>::adopt(FlowState& state) {
  equations_.place_fronts(
      [&](Index c, int side) {
        return mesh_.rock[c].fractures[side] != no_index ||
               boundary_.has_head(mesh_.rock[c].traces[side]);
      },
      state.heads);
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
      add_to_matrix(c, mesh_.rock[c].traces, equations_.rock_flow(c, inputs, state.traces));
  matrix_.save();
  saved_step_size_ = inputs.size;
  saved_stabilization_ = inputs.stabilization.rock;
}

template <int dim>
void HybridDarcy<dim>::assemble(const FlowStep& step, const FlowState& state) {
  if (!(step.size > 0))
    throw InputError(concat("A step of the flow must be positive, not ", step.size, " s."));
  const Inputs inputs(step);
  collectively(mesh_.comm, [&] {
    if (!has_rock_elements_ || problem_.materials.rock_flow_depends_on_strain()) {
      saved_step_size_ = 0;
      equations_.update_rock(step.deformation);
      has_rock_elements_ = true;
    }
    equations_.update_fractures(inputs);
  });
  assemble_inner_rock(inputs, state);

  const auto add = [&](Index element, const auto& traces, const detail::LocalFlow<dim + 1>& local) {
    add_to_matrix(element, traces, local);
    add_inflow(traces, local.outflow);
  };
  std::fill(inflow_.begin(), inflow_.end(), 0.0);
  for (Index c = 0; c < count(mesh_.rock); ++c)
    if (is_at_rim_[c] != 0)
      add(c, mesh_.rock[c].traces, equations_.rock_flow(c, inputs, state.traces));
    else
      add_inflow(
          mesh_.rock[c].traces,
          detail::SideValues<dim + 1>(equations_.inner_rock_flow(c, inputs, state.traces).outflow));
  for (Index c = 0; c < count(mesh_.fractures); ++c)
    add(count(mesh_.rock) + c, equations_.fracture_traces(c),
        equations_.fracture_flow(c, inputs, state.traces));
  for (const auto& patch : boundary_.patches())
    inflow_[patch.trace] -= patch.outflow;
  for (const Index trace : given_traces_)
    inflow_[trace] = 0;
}

template <int dim>
void HybridDarcy<dim>::correct(const Vector& correction, const FlowStep& step, FlowState& state) {
  const double* values = entries(correction);
  for (Index trace = 0; trace < mesh_.trace_layout.n_owned; ++trace)
    if (!boundary_.has_head(trace))
      state.traces[trace] += values[trace];
  space_.distribution().update_ghosts(state.traces);
  recover(Inputs(step), state);
}

template <int dim>
void HybridDarcy<dim>::recover(const Inputs& inputs, FlowState& state) {
  std::fill(inflow_.begin(), inflow_.end(), 0.0);
  stabilized_.assign(fracture_clusters_.size + 1, 0);
  turnover_ = stabilized_;
  double sources = 0, stored = 0, stabilized = 0, turnover = 0;
  const auto record = [&](const auto& cell, bool is_owned, Index cluster) {
    if (!is_owned)
      return;
    const double moved = std::abs(cell.source) + std::abs(cell.stored);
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
    add_inflow(equations_.fracture_traces(c),
               equations_.fracture_flow(c, inputs, state.traces).outflow);
    record(equations_.recover_fracture(c, inputs, state), mesh_.fracture_layout.owns(c),
           fracture_clusters_.of[c]);
  }
  sources_ = sources;
  stored_ = stored;
  stabilized_.back() = stabilized;
  turnover_.back() = turnover;
}

template <int dim>
SideFlows<dim> HybridDarcy<dim>::outflows(const FlowStep& step, const FlowState& state) const {
  const Inputs inputs(step);
  SideFlows<dim> flows;
  for (Index c = 0; c < count(mesh_.rock); ++c)
    flows.rock.push_back(equations_.rock_flow(c, inputs, state.traces).outflow);
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    flows.fractures.push_back(equations_.fracture_flow(c, inputs, state.traces).outflow);
    if (mesh_.fractures[c].n_walls == 2)
      flows.fractures[c][dim] = 0;
  }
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
  FluidBalance result;
  result.outflow.resize(problem_.model.boundaries.size());
  for (const auto& patch : boundary_.patches())
    result.outflow[patch.source.entry] +=
        boundary_.has_head(patch.trace) ? inflow_[patch.trace] : patch.outflow;
  reduce_each(result.outflow, MPI_SUM, mesh_.comm);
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
  for (const double outflow : balance().outflow)
    scales.back() += std::abs(outflow);
  double largest = 0;
  for (Index i = 0; i < count(errors); ++i)
    if (errors[i] != 0)
      largest =
          std::max(largest, std::abs(errors[i]) / std::max(scales[i], least_share * scales.back()));
  return largest;
}

} // namespace fissura
