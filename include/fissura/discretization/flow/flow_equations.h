#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/flow/flow_apertures.h>
#include <fissura/discretization/flow/flow_state.h>
#include <fissura/discretization/flow/raviart_thomas.h>
#include <fissura/discretization/flow/reservoir.h>
#include <fissura/discretization/flow/storage.h>
#include <fissura/discretization/flow/sub_cell_storage.h>
#include <fissura/discretization/flow/water_table.h>
#include <fissura/discretization/spaces/trace_space.h>

namespace fissura::detail {

/// The mass balance of each cell over one step, as a function of the traces.
template <int dim>
class FlowEquations {
public:
  static constexpr int n = dim + 1; ///< Traces of a rock cell, and of a fracture cell with its own.

  struct Inputs : FlowStep {
    explicit Inputs(const FlowStep& step) : FlowStep(step), inverse_step(1 / step.size) {}
    double inverse_step;
  };

  FlowEquations(const TraceSpace<dim>& space, const DiscreteModel<dim>& problem, Storage storage)
      : table(problem), space_(space), mesh_(problem.mesh), materials_(problem.materials),
        is_lumped_(storage != Storage::consistent), has_fronts_(storage == Storage::automatic),
        specific_weight_(problem.model.has_mechanics() ? problem.model.specific_weight() : 0),
        rock_elements_(mesh_.rock.size()), rock_pores_(mesh_.rock.size()),
        transmissivity_(mesh_.fractures.size()), wall_resistance_(mesh_.fractures.size()) {
    for (const auto& cell : mesh_.fractures)
      fracture_elements_.emplace_back(mesh_.corners(cell.nodes),
                                      dealii::unit_symmetric_tensor<dim>());
  }

  void update_rock(const Deformation& deformation) {
    rock_conductances_ = {HUGE_VAL, 0};
    fluidities_.clear();
    for (Index c = 0; c < count(mesh_.rock); ++c) {
      rock_elements_[c] = {mesh_.corners(mesh_.rock[c].nodes),
                           materials_.rock_conductivity(c, deformation)};
      rock_pores_[c] = pores_of(materials_.rock[c], rock_elements_[c].measure);
      take_conductance(c);
      if (!materials_.influence.viscosity.rock.empty())
        fluidities_.push_back(materials_.rock_fluidity(c));
    }
  }

  /// The same, if only the viscosity has changed since.
  void follow_viscosity() {
    rock_conductances_ = {HUGE_VAL, 0};
    fluidities_.resize(mesh_.rock.size(), 1);
    for (Index c = 0; c < count(mesh_.rock); ++c) {
      const double fluidity = materials_.rock_fluidity(c);
      rock_elements_[c].scale_conductivity(fluidity / std::exchange(fluidities_[c], fluidity));
      take_conductance(c);
    }
  }

  /// Collective. The largest conductance of a cell over the least of the rock or a wall.
  double contrast() const {
    std::array<double, 2> range = rock_conductances_;
    for (Index c = 0; c < count(mesh_.fractures); ++c)
      range = {std::min(range[0], 1 / wall_resistance_[c]),
               std::max(range[1], fracture_conductance(c))};
    for (const double resistance : crossing_resistance_)
      range[0] = std::min(range[0], 1 / resistance);
    range[0] = -range[0];
    reduce_each(range, MPI_MAX, mesh_.comm);
    return range[1] / -range[0];
  }

  /// See FlowApertures and BarrierCrossings for the arguments.
  void update_fractures(const Inputs& in, const FlowApertures<dim>& apertures,
                        std::vector<double> crossing_resistances) {
    constexpr double seal = 1000; // times the resistance of the rock behind it
    const std::vector<double>& flow_apertures = apertures.values();
    crossing_resistance_ = std::move(crossing_resistances);
    for (Index c = 0; c < count(mesh_.fractures); ++c) {
      const FractureHydraulics hydraulics = materials_.hydraulics(c, in.deformation);
      transmissivity_[c] =
          flow_apertures[c] == hydraulics.width
              ? hydraulics.transmissivity()
              : materials_
                    .hydraulics(c, flow_apertures[c], in.deformation.fracture_volume_strain[c])
                    .transmissivity();
      wall_resistance_[c] = hydraulics.wall_resistance(fracture_elements_[c].measure);
    }
    for (Index c = 0; c < count(mesh_.rock) && apertures.zone().exists(); ++c)
      for (int i = 0; i < n; ++i)
        if (const Index f = mesh_.rock[c].fractures[i];
            f != no_index && apertures.zone().is_sealed(f))
          wall_resistance_[f] =
              std::max(wall_resistance_[f], seal / (rock_elements_[c].conductance[i][i] +
                                                    (is_lumped_ ? side_uptake(c, i, in) : 0)));
    wall_uptake_.assign(mesh_.fractures.size(), 0);
    leak_off_ = wall_uptake_;
    for (Index c = 0; c < count(mesh_.rock) && is_lumped_; ++c)
      for (int i = 0; i < n; ++i)
        if (const Index fracture = mesh_.rock[c].fractures[i]; fracture != no_index) {
          const double uptake = side_uptake(c, i, in);
          const auto behind_wall = [&](double conductance) {
            return conductance / (1 + conductance * wall_resistance_[fracture]);
          };
          wall_uptake_[fracture] += behind_wall(uptake);
          leak_off_[fracture] += behind_wall(uptake + rock_elements_[c].conductance[i][i]);
        }
  }

  /// Gives `heads` a front on each side of a rock cell that `is_sharp(cell, side)`, and on no
  /// other. Those that it has stay, and no fluid is made or lost.
  template <class Predicate>
  void place_fronts(Predicate is_sharp, Heads& heads) {
    const std::vector<ThinFront> before = std::exchange(heads.fronts, {});
    auto next = before.begin();
    first_front_.assign(1, 0);
    for (Index c = 0; c < count(mesh_.rock) && is_lumped_; ++c) {
      double* sides = &heads.sides[static_cast<std::size_t>(c) * n];
      for (int i = 0; i < n; ++i) {
        const ThinFront* old = next != before.end() && next->side == c * n + i ? &*next++ : nullptr;
        if (has_fronts_ && is_sharp(c, i))
          heads.fronts.push_back(old != nullptr ? *old : settled_front(c, i, sides));
        else if (old != nullptr)
          sides[i] += n * (typename SubCellStorage<n>::Old{sides, old, old + 1}.mean() -
                           typename SubCellStorage<n>::Old{sides, old, old}.mean());
      }
      first_front_.push_back(count(heads.fronts));
    }
  }

  bool has_fronts() const { return has_fronts_; }
  const MixedElement<n>& rock_element(Index c) const { return rock_elements_[c]; }
  /// From a cell's centre to its sides [m²/s].
  double rock_conductance(Index c) const { return rock_pores_[c].conductance; }
  double fracture_conductance(Index c) const {
    return transmissivity_[c] / fracture_elements_[c].resistance;
  }
  const std::vector<double>& transmissivities() const { return transmissivity_; }
  double wall_resistance(Index c) const { return wall_resistance_[c]; }
  bool crosses_barrier(Index c, int side) const {
    return !crossing_resistance_.empty() && crossing_resistance_[c * dim + side] > 0;
  }

  std::size_t n_sides() const {
    return is_lumped_ ? mesh_.rock.size() * n + mesh_.fractures.size() * dim : 0;
  }

  std::array<Index, n> fracture_traces(Index c) const {
    return space_.unknowns_of(mesh_.fractures[c]);
  }

  /// Without its walls' resistance. It is inlined, so that a caller pays only for what it reads.
  [[gnu::always_inline]] LocalFlow<n> inner_rock_flow(Index c, const Inputs& in,
                                                      const std::vector<double>& traces) const {
    const auto& cell = mesh_.rock[c];
    const MixedElement<n>& element = rock_elements_[c];
    const Reservoir reservoir = rock_reservoir(c, in);
    const SideValues<n> heads = gather(cell.traces, traces);
    LocalFlow<n> local{element.conductance, element.through_flow(heads)};
    if (table.is_on())
      follow_table(c, in, heads, local);
    if (has_fronts_) {
      sub_cell(c, reservoir, heads, in).add_to(local);
    } else if (is_lumped_) {
      add_lumped<n>(reservoir, heads, static_cast<std::size_t>(c) * n,
                    mean(heads) + hidden_suction(c) - in.iterate.rock[c], in, local);
    } else {
      const double share = 1 / (n * (1 + reservoir.stiffness() * element.resistance));
      const double surplus =
          reservoir.surplus(mean(heads) - in.old_heads.rock[c], mean(heads) - in.iterate.rock[c]);
      for (int i = 0; i < n; ++i) {
        local.add_supply(i, share * surplus);
        local.uptake[i] += share * reservoir.stiffness();
        for (int j = 0; j < n; ++j)
          local.matrix[i][j] += share * reservoir.stiffness() / n;
      }
    }
    return local;
  }

  LocalFlow<n> rock_flow(Index c, const Inputs& in, const std::vector<double>& traces) const {
    if (rock_pores_[c].volume == 0)
      return {};
    LocalFlow<n> local = inner_rock_flow(c, in, traces);
    for (int i = 0; i < n; ++i)
      if (const Index fracture = mesh_.rock[c].fractures[i]; fracture != no_index)
        local.add_resistance(i, wall_resistance_[fracture]);
    return local;
  }

  /// The unknowns are those of fracture_traces().
  LocalFlow<n> fracture_flow(Index c, const Inputs& in, const std::vector<double>& traces) const {
    return fracture_flow(c, transmissivity_[c], in, traces);
  }

  LocalFlow<n> fracture_flow(Index c, double transmissivity, const Inputs& in,
                             const std::vector<double>& traces) const {
    if (materials_.fractures[c].is_excavated)
      return {};
    // The drop across a barrier acts on the condensed element. In the open cell's own it would
    // drive a flow so large that rounding hides the true one.
    SideValues<n> heads = gather(fracture_traces(c), traces), drops{};
    for (int k = 0; k < dim; ++k)
      if (crosses_barrier(c, k))
        drops[k] = std::exchange(heads[k], traces[mesh_.fractures[c].trace]) - heads[dim];
    LocalFlow<n> local = inner_fracture_flow(c, transmissivity, in, heads);
    add_crossings(c, local);
    for (int k = 0; k < dim; ++k)
      if (drops[k] != 0)
        local.raise_head(k, drops[k]);
    return local;
  }

  /// How a cell answers if its pores take up a further rate: each unknown supplies a share of it,
  /// and the head of a rock cell, which follows them by the same shares, falls by a resistance
  /// times it.
  struct PoreResponse {
    SideValues<n> shares{};
    double resistance = 0;
  };

  PoreResponse rock_response(Index c, const Inputs& in, const std::vector<double>& traces) const {
    PoreResponse response;
    if (rock_pores_[c].volume == 0)
      return response;
    const auto& cell = mesh_.rock[c];
    const Reservoir reservoir = rock_reservoir(c, in);
    response.shares.fill(1.0 / n);
    if (!is_lumped_) {
      response.resistance = 1 / (rock_pores_[c].conductance + reservoir.stiffness());
      response.shares.fill(rock_pores_[c].conductance * response.resistance / n);
    } else if (first_front_[c] < first_front_[c + 1]) {
      const SideValues<n> heads = gather(cell.traces, traces);
      std::tie(response.shares, response.resistance) = sub_cell(c, reservoir, heads, in).response();
    }
    if (*std::max_element(cell.fractures.begin(), cell.fractures.end()) == no_index)
      return response;
    LocalFlow<n> local{inner_rock_flow(c, in, traces).matrix, response.shares};
    for (int i = 0; i < n; ++i)
      if (const Index fracture = cell.fractures[i]; fracture != no_index) {
        const double before = local.outflow[i];
        local.add_resistance(i, wall_resistance_[fracture]);
        response.resistance += wall_resistance_[fracture] * before * local.outflow[i];
      }
    response.shares = local.outflow;
    return response;
  }

  /// The shares of that; the head of a fracture cell is an unknown itself.
  SideValues<n> fracture_shares(Index c, const Inputs& in,
                                const std::vector<double>& traces) const {
    LocalFlow<n> local;
    if (materials_.fractures[c].is_excavated)
      return {};
    if (!crossing_resistance_.empty())
      local.matrix =
          inner_fracture_flow(c, transmissivity_[c], in, gather(fracture_traces(c), traces)).matrix;
    local.outflow.fill(is_lumped_ ? 1.0 / dim : 0);
    local.outflow[dim] = is_lumped_ ? 0 : 1;
    add_crossings(c, local);
    return local.outflow;
  }

  /// Without the barriers that it crosses.
  LocalFlow<n> inner_fracture_flow(Index c, double transmissivity, const Inputs& in,
                                   const SideValues<n>& all_heads) const {
    const MixedElement<dim>& element = fracture_elements_[c];
    Reservoir reservoir = fracture_reservoir(c, in);
    SideValues<dim> heads{};
    std::copy_n(all_heads.begin(), dim, heads.begin());
    const double head = all_heads[dim];
    const bool is_dry = table.is_on() && table.fractures[c].is_dry;
    LocalFlow<n> local =
        is_dry ? table.fractures[c].flow(UnconfinedCell<dim>::star_of(element, transmissivity),
                                         table.fractures[c].at, all_heads)
               : flow_along(element, transmissivity, heads, head);
    if (is_lumped_) {
      const double at_centre = reservoir.source != 0 ? leaking_share(c, in) * reservoir.source : 0;
      local.add_supply(dim, at_centre);
      reservoir.source -= at_centre;
      add_lumped<dim>(reservoir, heads, first_fracture_side(c), fracture_lead(c, heads.data(), in),
                      in, local);
      if (!is_dry)
        cancel_undershoot(c, transmissivity, heads, local);
      if (table.is_on())
        fracture_yield(c, in, all_heads, &local);
    } else {
      local.add_supply(
          dim, reservoir.surplus(head - in.old_heads.fractures[c], head - in.iterate.fractures[c]));
      local.uptake[dim] += reservoir.stiffness();
      local.matrix[dim][dim] += reservoir.stiffness();
    }
    return local;
  }

  /// Writes the heads of a rock cell that follow from the traces and the `outflow` through its
  /// walls.
  [[gnu::always_inline]] CellBalance recover_rock(Index c, const Inputs& in,
                                                  const SideValues<n>& outflow, FlowState& state) {
    const auto& cell = mesh_.rock[c];
    SideValues<n> sides = gather(cell.traces, state.traces);
    for (int i = 0; i < n; ++i)
      if (const Index fracture = cell.fractures[i]; fracture != no_index)
        state.wall_heads[fracture][mesh_.wall_of(cell, i)] = sides[i] +=
            wall_resistance_[fracture] * outflow[i];
    const Reservoir reservoir = rock_reservoir(c, in);
    const double old = in.old_heads.rock[c];
    double head = mean(sides);
    if (is_lumped_)
      std::copy(sides.begin(), sides.end(), &state.heads.sides[static_cast<std::size_t>(c) * n]);
    else
      head += reservoir.surplus(head - old, head - in.iterate.rock[c]) /
              (rock_pores_[c].conductance + reservoir.stiffness());
    double rise = head - old;
    if (has_fronts_) {
      const SubCellStorage<n> parts = sub_cell(c, reservoir, sides, in);
      parts.advance(state.heads.fronts.data() + first_front_[c]);
      rise = parts.rise();
      head = parts_of(c, state.heads).mean();
    }
    state.heads.rock[c] = head;
    CellBalance balance = reservoir.balance(rise, head + hidden_suction(c) - in.iterate.rock[c]);
    if (table.is_on() && is_lumped_) {
      balance.stored += rock_yield(c, in, sides, nullptr);
      state.heads.rock[c] = parts_of(c, state.heads).mean(table.rock[c].driest_felt_head());
      table.rock[c].hidden_suction = state.heads.rock[c] - head;
    }
    return balance;
  }

  CellBalance recover_fracture(Index c, const Inputs& in, const SideValues<n>& outflow,
                               FlowState& state) const {
    SideValues<dim> drops{};
    state.crossing_drops.resize(crossing_resistance_.size());
    for (int k = 0; k < dim && !crossing_resistance_.empty(); ++k)
      drops[k] = state.crossing_drops[c * dim + k] = crossing_resistance_[c * dim + k] * outflow[k];
    state.heads.fractures[c] = state.traces[mesh_.fractures[c].trace];
    double rise = is_lumped_ ? 0 : state.heads.fractures[c] - in.old_heads.fractures[c];
    for (int k = 0; k < dim && is_lumped_; ++k) {
      const std::size_t side = first_fracture_side(c) + k;
      state.heads.sides[side] = state.traces[fracture_traces(c)[k]] + drops[k];
      rise += (state.heads.sides[side] - in.old_heads.sides[side]) / dim;
    }
    const double lead = is_lumped_
                            ? fracture_lead(c, &state.heads.sides[first_fracture_side(c)], in)
                            : state.heads.fractures[c] - in.iterate.fractures[c];
    CellBalance balance = fracture_reservoir(c, in).balance(rise, lead);
    if (table.is_on() && is_lumped_) {
      balance.stored += fracture_yield(c, in, fracture_heads(c, state.heads), nullptr);
    }
    return balance;
  }

  /// Whether a cell's strain moves fluid. One that starts a step dry holds air.
  bool is_squeezed(Medium medium, Index c, const Heads& old) const {
    return !table.is_on() ||
           materials_.of(medium, c).is_wet((medium == Medium::rock ? old.rock : old.fractures)[c]);
  }

  WaterTable<dim> table;

private:
  void add_crossings(Index c, LocalFlow<n>& local) const {
    for (int k = 0; k < dim; ++k)
      if (crosses_barrier(c, k))
        local.add_resistance(k, crossing_resistance_[c * dim + k]);
  }

  void take_conductance(Index c) {
    const double conductance = rock_pores_[c].conductance = 1 / rock_elements_[c].resistance;
    if (rock_pores_[c].volume > 0)
      rock_conductances_ = {std::min(rock_conductances_[0], conductance),
                            std::max(rock_conductances_[1], conductance)};
  }

  /// Of a wet fracture cell, with these heads on its sides and this at its centre.
  static LocalFlow<n> flow_along(const MixedElement<dim>& element, double transmissivity,
                                 const SideValues<dim>& heads, double head) {
    const double spread = transmissivity / element.resistance;
    double net_outflow = 0;
    for (const double side : heads)
      net_outflow += spread * (head - side) / dim;

    LocalFlow<n> local;
    const SideValues<dim> through = element.through_flow(heads);
    for (int i = 0; i < dim; ++i) {
      local.outflow[i] = transmissivity * through[i] + net_outflow / dim;
      local.matrix[i][dim] = local.matrix[dim][i] = -spread / dim;
      for (int j = 0; j < dim; ++j)
        local.matrix[i][j] = transmissivity * element.conductance[i][j] + spread / (dim * dim);
    }
    local.outflow[dim] = -net_outflow;
    local.matrix[dim][dim] = spread;
    return local;
  }

  [[gnu::noinline]] void follow_table(Index c, const Inputs& in, const SideValues<n>& heads,
                                      LocalFlow<n>& local) const {
    if (const auto& cell = table.rock[c]; cell.is_dry)
      local = cell.flow(rock_elements_[c].conductance, cell.at, heads);
    rock_yield(c, in, heads, &local);
  }
  /// See WaterTable::Cell::store().
  double rock_yield(Index c, const Inputs& in, const SideValues<n>& heads,
                    LocalFlow<n>* local) const {
    if (!is_lumped_ || in.inverse_step == 0)
      return 0;
    SideValues<n> old{};
    std::copy_n(&in.old_heads.sides[static_cast<std::size_t>(c) * n], n, old.begin());
    return table.rock[c].store(
        heads, old, in.inverse_step * rock_pores_[c].volume * materials_.rock[c].specific_yield,
        layer_storage(c, in), is_squeezed(Medium::rock, c, in.old_heads), local);
  }
  double fracture_yield(Index c, const Inputs& in, const SideValues<n>& heads,
                        LocalFlow<n>* local) const {
    const auto& p = materials_.fractures[c];
    const Pores pores = pores_of(p, p.width * fracture_elements_[c].measure);
    // A joint that opens as it drains takes in air, as much as its volume under this suction [m].
    constexpr double emptying_suction = 100;
    const bool was_wet = is_squeezed(Medium::fracture, c, in.old_heads);
    const double for_air = was_wet && specific_weight_ > 0 ? pores.volume / emptying_suction : 0;
    return table.fractures[c].store(
        heads, fracture_heads(c, in.old_heads), in.inverse_step * pores.volume * p.specific_yield,
        in.inverse_step * (pores.layer_storativity + for_air), was_wet, local);
  }
  SideValues<n> fracture_heads(Index c, const Heads& heads) const {
    SideValues<n> own{};
    std::copy_n(&heads.sides[first_fracture_side(c)], dim, own.begin());
    own[dim] = heads.fractures[c];
    return own;
  }

  /// An excavated cell has none.
  Pores pores_of(const CellProperties<dim>& p, double volume) const {
    if (p.is_excavated)
      return {};
    return {volume, volume * p.source, volume * p.biot, volume * p.storativity,
            p.mu > 0 ? volume * specific_weight_ * p.biot * p.biot / (p.lambda + 2 * p.mu) : 0};
  }

  [[gnu::always_inline]] Reservoir rock_reservoir(Index c, const Inputs& in) const {
    const double old_strain = in.old_deformation.rock_volume_strain[c];
    return reservoir_of(
        rock_pores_[c],
        is_squeezed(Medium::rock, c, in.old_heads)
            ? in.deformation.rock_volume_strain[c] - old_strain
            : 0,
        materials_.gained_storage(Medium::rock, c, in.old_heads.rock[c], old_strain),
        in.stabilization.rock.empty() ? 0 : in.stabilization.rock[c], in.inverse_step);
  }

  Reservoir fracture_reservoir(Index c, const Inputs& in) const {
    const auto& p = materials_.fractures[c];
    const double old_strain = in.old_deformation.fracture_volume_strain[c];
    return reservoir_of(
        pores_of(p, p.width * fracture_elements_[c].measure),
        is_squeezed(Medium::fracture, c, in.old_heads)
            ? in.deformation.fracture_volume_strain[c] - old_strain
            : 0,
        materials_.gained_storage(Medium::fracture, c, in.old_heads.fractures[c], old_strain),
        in.stabilization.fractures.empty() || !is_squeezed(Medium::fracture, c, in.old_heads)
            ? 0
            : in.stabilization.fractures[c],
        in.inverse_step);
  }

  /// As a rate like Reservoir::storage.
  double layer_storage(Index c, const Inputs& in) const {
    return in.inverse_step * rock_pores_[c].layer_storativity;
  }

  typename SubCellStorage<n>::Old parts_of(Index c, const Heads& heads) const {
    return {&heads.sides[static_cast<std::size_t>(c) * n], heads.fronts.data() + first_front_[c],
            heads.fronts.data() + first_front_[c + 1]};
  }

  double hidden_suction(Index c) const { return table.is_on() ? table.rock[c].hidden_suction : 0; }

  /// The mechanics sees only the cell's mean, so β acts on that.
  [[gnu::always_inline]] SubCellStorage<n> sub_cell(Index c, const Reservoir& reservoir,
                                                    const SideValues<n>& heads,
                                                    const Inputs& in) const {
    const auto old = parts_of(c, in.old_heads);
    const double fixed =
        reservoir.expansion - reservoir.source +
        reservoir.stabilizer * (old.mean() + hidden_suction(c) - in.iterate.rock[c]);
    return {rock_elements_[c],
            {reservoir.storage, layer_storage(c, in), reservoir.stabilizer, fixed},
            old,
            heads};
  }

  ThinFront settled_front(Index c, int side, const double* sides) const {
    SideValues<n> heads{};
    std::copy_n(sides, n, heads.begin());
    const MixedElement<n> element(mesh_.corners(mesh_.rock[c].nodes),
                                  materials_.rock[c].conductivity);
    ThinFront front{c * n + side, {}, element.drop_to(side, heads)};
    front.modes.fill(heads[side]);
    return front;
  }

  /// About what a rock cell takes up per head on one side [m²/s].
  double side_uptake(Index c, int side, const Inputs& in) const {
    const double conductance = rock_elements_[c].conductance[side][side];
    double storage = rock_reservoir(c, in).storage, share = has_fronts_ ? 0 : 1.0 / n;
    if (has_fronts_) {
      storage += layer_storage(c, in);
      FrontStep<n>(storage, conductance).for_each_mode([&](int, double part, double gain, double) {
        share += part * gain;
      });
    }
    return std::min(storage, share * storage + conductance);
  }

  /// The mean of a fracture cell's `sides` over the iterate's.
  double fracture_lead(Index c, const double* sides, const Inputs& in) const {
    const double* given =
        &in.iterate.sides[in.iterate.sides.size() - (mesh_.fractures.size() - c) * dim];
    double lead = 0;
    for (int k = 0; k < dim; ++k)
      lead += (sides[k] - given[k]) / dim;
    return lead;
  }

  /// Storage acts on each side alone. β acts on the `lead` of their mean, which is all that the
  /// mechanics feels.
  template <int m>
  static void add_lumped(const Reservoir& reservoir, const SideValues<m>& heads, std::size_t first,
                         double lead, const Inputs& in, LocalFlow<n>& local) {
    for (int i = 0; i < m; ++i) {
      local.add_supply(i, reservoir.surplus(heads[i] - in.old_heads.sides[first + i], lead) / m);
      local.uptake[i] += reservoir.stiffness() / m;
      local.matrix[i][i] += reservoir.storage / m;
      for (int j = 0; j < m; ++j)
        local.matrix[i][j] += reservoir.stabilizer / (m * m);
    }
  }

  /// Of a fracture cell's source, what the walls take. That enters at the centre, where they hang.
  /// From the sides it would have to flow there, under heads without bound in a narrow fracture.
  double leaking_share(Index c, const Inputs& in) const {
    const auto& p = materials_.fractures[c];
    const Pores pores = pores_of(p, p.width * fracture_elements_[c].measure);
    const double kept = in.inverse_step * (pores.storativity + pores.layer_storativity);
    return leak_off_[c] > 0 ? leak_off_[c] / (leak_off_[c] + kept) : 0;
  }

  /// The storage of the walls hangs on a fracture cell's centre, where it acts like consistent
  /// storage: at short steps a rise at one edge would lower the head at the next. This adds the
  /// least conductance between the edges that prevents it. It vanishes for long steps.
  void cancel_undershoot(Index c, double transmissivity, const SideValues<dim>& heads,
                         LocalFlow<n>& local) const {
    const MixedElement<dim>& element = fracture_elements_[c];
    const double through_centre =
        wall_uptake_[c] / (dim * dim * (1 + wall_uptake_[c] * element.resistance / transmissivity));
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j) {
        const double extra =
            i == j ? 0
                   : std::clamp(through_centre + transmissivity * element.conductance[i][j], 0.0,
                                through_centre);
        local.outflow[i] += extra * (heads[j] - heads[i]);
        local.matrix[i][i] += extra;
        local.matrix[i][j] -= extra;
      }
  }

  template <std::size_t m>
  static std::array<double, m> gather(const std::array<Index, m>& indices,
                                      const std::vector<double>& values) {
    std::array<double, m> picked{};
    for (std::size_t i = 0; i < m; ++i)
      picked[i] = values[indices[i]];
    return picked;
  }

  std::size_t first_fracture_side(Index c) const { return mesh_.rock.size() * n + c * dim; }

  const TraceSpace<dim>& space_;
  const Mesh<dim>& mesh_;
  const CellMaterials<dim>& materials_;
  bool is_lumped_, has_fronts_;
  double specific_weight_;         ///< 0 if nothing deforms.
  std::vector<Index> first_front_; ///< By rock cell, and their number last.
  std::vector<MixedElement<n>> rock_elements_;
  std::vector<Pores> rock_pores_;
  std::vector<double> fluidities_; ///< That the rock's elements have; empty if all are 1.
  std::vector<MixedElement<dim>> fracture_elements_; ///< For unit transmissivity.
  std::array<double, 2> rock_conductances_{};        ///< The least and the largest.
  std::vector<double> transmissivity_, wall_resistance_, crossing_resistance_;
  std::vector<double> wall_uptake_; ///< What the walls store per head of the fracture [m²/s].
  std::vector<double> leak_off_;    ///< The same, with what they conduct away.
};

} // namespace fissura::detail
