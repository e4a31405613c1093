#include "flow.h"

#include "../base/sort_unique.h"

namespace fissura::detail {

template <int dim>
Flow<dim>::Flow(const DiscreteModel<dim>& problem, const SolverOptions::Flow& options,
                State<dim>& state, const State<dim>& old, SolverLog log)
    : problem_(problem), mesh_(problem.mesh), tolerance_(options.tolerance), state_(state),
      old_(old), log_(std::move(log)), space_(mesh_.trace_layout, 1, mesh_.comm),
      boundary_(problem, space_), equations_(problem, options.storage),
      matrix_(space_,
              [&](const AssembledMatrix::ElementSink& add) {
                for (const auto& cell : mesh_.rock)
                  add(cell.traces.data(), dim + 1);
                for (Index c = 0; c < count(mesh_.fractures); ++c)
                  add(equations_.fracture_traces(c).data(), dim + 1);
              }),
      clusters_(matrix_.matrix(), mesh_.trace_layout, space_),
      solver_(matrix_.matrix(), traces_of_deforming_fractures(), log_.times),
      inflow_(mesh_.trace_layout.n_local()), correction_(mesh_.trace_layout.n_owned),
      is_at_rim_(mesh_.rock.size()),
      fracture_clusters_(fracture_clusters(mesh_,
                                           DistributedSpace(mesh_.fracture_layout, 1, mesh_.comm),
                                           std::vector<char>(mesh_.fractures.size(), 1))) {
  for (Index trace = 0; trace < mesh_.trace_layout.n_owned; ++trace)
    if (boundary_.has_head(trace))
      given_traces_.push_back(trace);
  for (Index c = 0; c < count(mesh_.rock); ++c)
    for (int i = 0; i <= dim; ++i)
      if (mesh_.rock[c].fractures[i] != no_index || boundary_.has_head(mesh_.rock[c].traces[i]))
        is_at_rim_[c] = 1;
  boundary_.check_heads_are_determined(problem.model.initial.n_forms() == 0);
  state_.traces.resize(mesh_.trace_layout.n_local());
  state_.wall_heads.resize(mesh_.fractures.size());
  state_.heads.sides.resize(equations_.n_sides());
  // With a given start the conditions are not needed at t = 0, where a formula may be singular.
  const auto& entries = problem.model.boundaries;
  if (problem.model.initial.n_forms() == 0 ||
      std::none_of(entries.begin(), entries.end(), [](const BoundaryCondition& entry) {
        return entry.outflow.depends_on_time() || entry.pressure_head.depends_on_time() ||
               entry.pressure.depends_on_time() || entry.piezometric_head.depends_on_time();
      }))
    boundary_.set_time(0, state_.traces);
}

/// Under the cubic law, neighbouring cells may come to differ a millionfold in transmissivity, and
/// the aggregates of a multigrid do not follow that.
template <int dim>
std::vector<Index> Flow<dim>::traces_of_deforming_fractures() const {
  std::vector<Index> traces;
  if (!problem_.model.has_mechanics() || !problem_.materials.flow_depends_on_aperture())
    return traces;
  for (Index c = 0; c < count(mesh_.fractures); ++c)
    if (problem_.materials.fracture_material(c).flow_width != FlowWidth::initial)
      for (const Index trace : equations_.fracture_traces(c))
        if (mesh_.trace_layout.owns(trace))
          traces.push_back(trace);
  sort_unique(traces);
  return traces;
}

template <int dim>
void Flow<dim>::set_initial_heads() {
  const Model& model = problem_.model;
  Heads& heads = state_.heads;
  if (model.initial.n_forms() == 0) {
    // The mean of the given heads, so that the first correction is free of their offset.
    std::array<double, 2> sum{};
    for (const auto& patch : boundary_.patches())
      if (boundary_.has_head(patch.trace))
        sum = {sum[0] + state_.traces[patch.trace], sum[1] + 1};
    reduce_each(sum, MPI_SUM, mesh_.comm);
    for (auto* values : {&heads.rock, &heads.fractures, &heads.sides, &state_.traces})
      std::fill(values->begin(), values->end(), sum[0] / sum[1]);
    return;
  }

  // A side's head is extrapolated from within its cell: exact for a linear head, and true to a
  // jump that lies on the side.
  std::size_t next_side = 0;
  const auto side_head = [&](const auto& cell, int side, double centre_head) {
    constexpr double inset = 1e-6;
    const auto corners = mesh_.corners(cell.nodes);
    const Vec<dim> middle = centroid(without(corners, side));
    const double near = model.head(
        model.initial, mesh_.site_at(middle + inset * (centroid(corners) - middle), cell.tag, 0));
    const double head = near + inset / (1 - inset) * (near - centre_head);
    if (!heads.sides.empty())
      heads.sides[next_side++] = head;
    return head;
  };
  collectively(mesh_.comm, [&] {
    for (Index c = 0; c < count(mesh_.rock); ++c)
      for (int i = 0; i <= dim; ++i) {
        const auto& cell = mesh_.rock[c];
        (cell.fractures[i] == no_index
             ? state_.traces[cell.traces[i]]
             : state_.wall_heads[cell.fractures[i]][mesh_.wall_of(cell, i)]) =
            side_head(cell, i, heads.rock[c]);
      }
    for (Index c = 0; c < count(mesh_.fractures); ++c) {
      const auto traces = equations_.fracture_traces(c);
      state_.traces[traces[dim]] = heads.fractures[c];
      for (int k = 0; k < dim; ++k)
        state_.traces[traces[k]] = side_head(mesh_.fractures[c], k, heads.fractures[c]);
    }
  });
  space_.update_ghosts(state_.traces);
}

template <int dim>
void Flow<dim>::begin_step(double step_size) {
  const TimedPhase phase(log_.times, "flow_assembly");
  if (std::exchange(inverse_step_, 1 / step_size) != 1 / step_size ||
      problem_.materials.variation().flow)
    saved_stabilization_.reset();
  boundary_.set_time(state_.time, state_.traces);
  if (problem_.materials.variation().flow)
    equations_.update_rock();
}

template <int dim>
const Heads& Flow<dim>::solve(const Heads& iterate, const Deformation& deformation,
                              const Stabilization& stabilization) {
  const Inputs inputs{old_, iterate, deformation, stabilization, inverse_step_};
  last_stabilization_ = &stabilization;
  assemble(inputs);
  const bool floats = take_floating_basis(inputs);

  const auto& owned = space_.maps().owned;
  Vector correction = view_as_vector(owned, correction_.data());
  const auto target = error_target();
  const KrylovResult cg = solver_.solve(
      view_as_vector(owned, inflow_.data()), correction,
      [&](double estimate) {
        log_.heartbeat();
        return std::max(target(estimate), reduction * estimate);
      },
      floats ? &clusters_ : nullptr);
  if (floats)
    clusters_.restore_basis(correction);
  log_.work.flow_iterations += cg.iterations;
  is_exact_ = cg.last_error <= target(cg.first_error) && &deformation == &state_.deformation;
  const double size = correction.normInf();
  last_correction_ = size > 0 ? size / target(size) : 0;
  for (Index trace = 0; trace < count(correction_); ++trace)
    if (!boundary_.has_head(trace))
      state_.traces[trace] += correction_[trace];
  space_.update_ghosts(state_.traces);

  recover(inputs);
  return state_.heads;
}

template <int dim>
void Flow<dim>::solve_alone() {
  constexpr int most_passes = 10;
  for (int pass = 0; pass < most_passes; ++pass) {
    solve(old_.heads, state_.deformation, {});
    if (last_correction_ < 10)
      return;
  }
  throw ConvergenceError(concat("The flow solution still changes by ", last_correction_,
                                " times its tolerance after ", most_passes, " refinements."));
}

template <int dim>
std::function<double(double)> Flow<dim>::error_target() const {
  std::array<double, 2> bounds{};
  bounds.fill(std::numeric_limits<double>::lowest());
  for (const double head : state_.traces)
    bounds = {std::max(bounds[0], head), std::max(bounds[1], -head)};
  reduce_each(bounds, MPI_MAX, mesh_.comm);
  const double range = bounds[0] + bounds[1], rounding = 1e-15 * std::max(bounds[0], bounds[1]);
  return [this, range, rounding](double correction) {
    return std::max({tolerance_ * std::max(range, correction), rounding});
  };
}

template <int dim>
void Flow<dim>::add_inflow(const std::array<Index, dim + 1>& traces,
                           const SideValues<dim + 1>& outflow) {
  for (int i = 0; i <= dim; ++i)
    inflow_[traces[i]] += outflow[i];
}

template <int dim>
void Flow<dim>::add_to_matrix(const std::array<Index, dim + 1>& traces,
                              const LocalFlow<dim + 1>& local) {
  for (int i = 0; i <= dim; ++i) {
    if (!mesh_.trace_layout.owns(traces[i]))
      continue;
    // A given head needs no correction, so its row and column keep only the diagonal.
    const bool is_given = boundary_.has_head(traces[i]);

    for (int j = 0; j <= dim; ++j)
      if (i == j || !(is_given || boundary_.has_head(traces[j])))
        *matrix_.block(traces[i], traces[j]) += local.matrix[i][j];
  }
}

template <int dim>
void Flow<dim>::assemble(const Inputs& inputs) {
  const TimedPhase phase(log_.times, "flow_assembly");
  collectively(mesh_.comm, [&] { equations_.update_fractures(inputs); });
  if (saved_stabilization_ == inputs.stabilization.rock) {
    matrix_.restore();
  } else {
    matrix_.set_zero();
    for (Index c = 0; c < count(mesh_.rock); ++c)
      if (is_at_rim_[c] == 0)
        add_to_matrix(mesh_.rock[c].traces, equations_.rock_flow(c, inputs, state_.traces));
    matrix_.save();
    saved_stabilization_ = inputs.stabilization.rock;
  }

  const auto add = [&](const auto& traces, const LocalFlow<dim + 1>& local) {
    add_to_matrix(traces, local);
    add_inflow(traces, local.outflow);
  };
  std::fill(inflow_.begin(), inflow_.end(), 0.0);
  for (Index c = 0; c < count(mesh_.rock); ++c)
    if (is_at_rim_[c] != 0)
      add(mesh_.rock[c].traces, equations_.rock_flow(c, inputs, state_.traces));
    else
      add_inflow(mesh_.rock[c].traces,
                 SideValues<dim + 1>(equations_.inner_rock_flow(c, inputs, state_.traces).outflow));
  for (Index c = 0; c < count(mesh_.fractures); ++c)
    add(equations_.fracture_traces(c), equations_.fracture_flow(c, inputs, state_.traces));
  for (const auto& patch : boundary_.patches())
    inflow_[patch.trace] -= patch.outflow;
  for (const Index trace : given_traces_)
    inflow_[trace] = 0;
}

template <int dim>
bool Flow<dim>::take_floating_basis(const Inputs& inputs) {
  const TimedPhase phase(log_.times, "flow_assembly");
  if (equations_.contrast() < FloatingClusters::least_contrast)
    return false;
  const auto unknowns_of = [&](std::array<Index, dim + 1> traces) {
    for (Index& trace : traces)
      trace = boundary_.has_head(trace) ? no_index : trace;
    return traces;
  };
  // The parts of a fracture float together, even where a closed stretch lies between them.
  std::vector<std::pair<Index, Index>> joined;
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    const auto unknowns = unknowns_of(equations_.fracture_traces(c));
    for (int k = 0; k < dim; ++k)
      if (unknowns[k] != no_index && unknowns[dim] != no_index)
        joined.emplace_back(unknowns[k], unknowns[dim]);
  }
  if (!clusters_.find(joined))
    return false;

  const auto add = [&](const auto& traces, const LocalFlow<dim + 1>& local, bool is_owned) {
    clusters_.add(unknowns_of(traces), local.matrix, local.uptake, local.outflow, local.net_outflow,
                  is_owned);
  };
  for (Index c = 0; c < count(mesh_.rock); ++c)
    add(mesh_.rock[c].traces, equations_.rock_flow(c, inputs, state_.traces),
        mesh_.rock_layout.owns(c));
  for (Index c = 0; c < count(mesh_.fractures); ++c)
    add(equations_.fracture_traces(c), equations_.fracture_flow(c, inputs, state_.traces),
        mesh_.fracture_layout.owns(c));
  for (const auto& patch : boundary_.patches())
    clusters_.add_load(patch.trace, -patch.outflow);
  clusters_.change_basis(inflow_);
  return true;
}

template <int dim>
void Flow<dim>::recover(const Inputs& inputs) {
  const TimedPhase phase(log_.times, "flow_assembly");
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
    SideValues<dim + 1> outflow{};
    if (is_at_rim_[c] != 0) {
      outflow = equations_.rock_flow(c, inputs, state_.traces).outflow;
      add_inflow(mesh_.rock[c].traces, outflow);
    }
    record(equations_.recover_rock(c, inputs, outflow, state_), mesh_.rock_layout.owns(c),
           no_index);
  }
  for (Index c = 0; c < count(mesh_.fractures); ++c) {
    add_inflow(equations_.fracture_traces(c),
               equations_.fracture_flow(c, inputs, state_.traces).outflow);
    record(equations_.recover_fracture(c, inputs, state_), mesh_.fracture_layout.owns(c),
           fracture_clusters_.of[c]);
  }
  sources_ = sources;
  stored_ = stored;
  stabilized_.back() = stabilized;
  turnover_.back() = turnover;
}

template <int dim>
FluidBalance Flow<dim>::balance() const {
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
double Flow<dim>::mass_error() const {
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

template class Flow<2>;
template class Flow<3>;

} // namespace fissura::detail
