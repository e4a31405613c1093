#pragma once

#include <fissura/base/exchange.h>
#include <fissura/discretization/flow/flow_boundary.h>
#include <fissura/discretization/flow/flow_equations.h>
#include <fissura/discretization/flow/wells/bore_network.h>
#include <fissura/discretization/flow/wells/perforation.h>
#include <fissura/discretization/flow/wells/well_control.h>

namespace fissura::detail {

/// The mass balance of each well, and its exchange with the cells. Every rank knows all
/// perforations, so that the owner of any row can assemble it. All functions that are not const are
/// collective.
template <int dim>
class WellEquations {
public:
  static constexpr int n = dim + 1;

  /// A perforation as all ranks know it.
  struct Link {
    Index well;
    Index body;
    Medium medium;
    Index node; ///< Of the BoreNetwork.
    std::array<GlobalIndex, n> traces;
    // As of the last evaluate():
    std::array<double, n> weights{};
    std::array<char, n> has_head{};
    double conductivity = 0;     ///< Of the cell.
    double open_conductance = 0; ///< Of the link alone, and as if the well were not sealed.
    double conductance = 0;
    double drop = 0; ///< From the well's head to the cell's.
    double rate = 0; ///< Into the cell.
    /// Where air has entered the cell, each side has a link of its own, so that a dry one gives
    /// nothing. These are their drops.
    bool is_split = false;
    std::array<double, n> drops{};
    /// By side: above the water in the bore it seeps, and all but does not feel the well's head.
    std::array<double, n> felt{};

    double exposed() const {
      double share = 0;
      for (int i = 0; i < n; ++i)
        share += weights[i] * (1 - felt[i]);
      return share;
    }
    double rate_into(int side) const {
      return weights[side] * (is_split ? conductance * drops[side] : rate);
    }
  };

  /// It refers to its arguments.
  WellEquations(const TraceSpace<dim>& space, const DiscreteModel<dim>& problem,
                const FlowEquations<dim>& cells, const FlowBoundary<dim>& boundary)
      : WellEquations(space, problem, cells, boundary, perforate(problem)) {}

  Index size() const { return count(problem_.model.wells); }
  const std::vector<Link>& links() const { return links_; }
  /// This rank's, and the link of each.
  const std::vector<Perforation<dim>>& perforations() const { return perforations_; }
  const Link& link_of(Index perforation) const { return links_[first_own_ + perforation]; }
  const WellControl& control(Index well) const { return controls_[well]; }
  const BoreNetwork& bores() const { return bores_; }
  /// Whether the head of a node of that is an unknown.
  bool is_free(Index node) const { return node >= size() || controls_[node].keeps_rate(); }
  /// At the problem's time.
  bool is_open(const Perforation<dim>& open) const {
    return problem_.is_open(open.well) && bores_.is_open(open.section, problem_.time());
  }
  /// Whether it leads into a fracture that its well could open further.
  bool enters_fracture(const Perforation<dim>& open) const {
    return open.medium == Medium::fracture && is_open(open) && !problem_.is_uncracked(open.cell);
  }
  /// The well's head at which a perforation breaks into its cell, under the state's friction.
  double breakdown_head(const Perforation<dim>& open, const FlowState& state) const {
    if (open.medium == Medium::rock || !is_open(open) || !problem_.is_uncracked(open.cell))
      return HUGE_VAL;
    return problem_.breakage.breakdown_heads[open.cell] + state.wells[open.well].head -
           state.head_in_well(bores_.node_of(open.well, open.section));
  }

  std::vector<WellControl::Mode> modes() const {
    std::vector<WellControl::Mode> all;
    all.reserve(controls_.size());
    for (const WellControl& control : controls_)
      all.push_back(control.mode);
    return all;
  }

  /// Puts a well on its limit.
  void hold_head(Index well, FlowState& state) {
    controls_[well].mode = WellControl::Mode::head;
    write_heads(state);
  }

  std::vector<GlobalIndex> perforated_traces() const {
    std::vector<GlobalIndex> traces;
    for (const Link& link : links_)
      traces.insert(traces.end(), link.traces.begin(), link.traces.end());
    return traces;
  }

  /// Calls visit(first, second, conductance) for the links of which each one's rate gains that
  /// conductance times the other's drop. The pairs are always the same.
  template <class Visitor>
  void for_each_pair(Visitor visit) const {
    for (const auto& [first, second, value] : interference_.couplings())
      if (const Link& a = links_[first], &b = links_[second]; first != second)
        visit(a, b, value * std::sqrt(a.open_conductance * b.open_conductance));
  }

  /// By body: whether a well can give its heads a level.
  std::vector<int> levelled_bodies() const {
    std::vector<int> has_level(mesh_.n_bodies);
    for (const Link& link : links_) {
      const Well& well = problem_.model.wells[link.well];
      const bool has_head =
          !well.rate.is_set() || well.max_pressure.is_set() || well.min_pressure.is_set();
      if (problem_.is_steady() ? has_head && problem_.is_open(link.well)
                               : has_head || well.storage > 0)
        has_level[link.body] = 1;
    }
    return has_level;
  }

  /// Gives the wells whose head is NaN, or that are missing, the mean head around them.
  void start(FlowState& state) const {
    state.wells.resize(size(), {std::nan("")});
    bores_.start(state);
    if (size() == 0)
      return;
    std::vector<double> sums(2 * size());
    const Deformation undeformed = problem_.undeformed();
    collectively(mesh_.comm, [&] {
      for (const Perforation<dim>& open : perforations_) {
        const double conductance = conductance_of(open, undeformed);
        for (int i = 0; i < n; ++i) {
          // A dry head rests on its floor, and says nothing of the level unless all are dry.
          const Index trace = traces_of(open)[i];
          const double head = state.traces[trace],
                       weight = conductance * open.weights[i] *
                                (head > cells_.table.floor_of(trace) + 1e-9 ? 1 : 1e-15);
          sums[2 * open.well] += weight;
          sums[2 * open.well + 1] += weight * head;
        }
      }
    });
    reduce_each(sums, MPI_SUM, mesh_.comm);
    for (Index well = 0; well < size(); ++well)
      if (std::isnan(state.wells[well].head))
        state.wells[well].head = sums[2 * well] > 0 ? sums[2 * well + 1] / sums[2 * well] : 0;
  }

  /// Takes the controls at the problem's time, for a step that starts from `state`.
  void update(FlowState& state) {
    old_ = state.wells;
    controls_.clear();
    controls_.resize(size());
    StepMeans means = problem_.step_means();
    std::vector<double> breakdowns(size(), HUGE_VAL);
    if (problem_.model.has_intact_surfaces()) {
      for (const Perforation<dim>& open : perforations_)
        breakdowns[open.well] = std::min(breakdowns[open.well], breakdown_head(open, state));
      reduce_each(breakdowns, MPI_MIN, mesh_.comm);
    }
    for (const Link& link : links_) {
      WellControl& control = controls_[link.well];
      if (!control.is_sealed() || !problem_.is_open(link.well))
        continue;
      control = {problem_.model, problem_.model.wells[link.well], top_of(link.well), means};
      if (std::isfinite(breakdowns[link.well]))
        control.limit_head(breakdowns[link.well]);
      if (!problem_.is_steady())
        control.go_on_from(old_[link.well].head);
    }
    n_revisions_ = 0;
    write_heads(state);
  }

  /// Finds the links' conductances and rates, once the cells' are up to date.
  void evaluate(const FlowStep& step, const FlowState& state) {
    inverse_step_ = 1 / step.size;
    std::vector<Link> own = unevaluated_links();
    collectively(mesh_.comm, [&] {
      for (Index i = 0; i < count(own); ++i)
        evaluate_link(perforations_[i], step.deformation, state, own[i]);
    });
    share_links(own);
    add_interference();
    into_rock_.assign(size(), 0);
    std::vector<double> outlets(size());
    for (const Link& link : links_) {
      into_rock_[link.well] += link.rate;
      outlets[link.well] += link.conductance;
    }
    bores_.linearize(state, outlets);
  }

  /// With a water table: takes the branch of the wells' present heads, unless they are within
  /// `tolerance` of the last. Returns whether it differs.
  bool follow_levels(const FlowState& state, double tolerance) {
    if (!cells_.table.is_on() || size() == 0)
      return false;
    std::vector<double> heads = state.well_heads();
    if (std::isinf(tolerance)) { // for a new step
      for (Index i = 0; i < size(); ++i)
        if (problem_.is_steady() && !controls_[i].holds_head() && state.wells[i].rate == 0)
          heads[i] = HUGE_VAL;
      levels_ = heads;
    }
    // By well: whether it has crossed a floor, and has any below and above it.
    std::vector<int> flags(3 * size());
    for (const Perforation<dim>& open : perforations_)
      for (int i = 0; i < n; ++i)
        if (const double floor = cells_.table.floor_of(traces_of(open)[i]); open.weights[i] != 0) {
          const bool is_exposed = heads[open.well] < floor;
          flags[3 * open.well] |= is_exposed != (levels_[open.well] < floor) &&
                                          std::abs(heads[open.well] - floor) > tolerance
                                      ? 1
                                      : 0;
          flags[3 * open.well + (is_exposed ? 2 : 1)] = 1;
        }
    reduce_each(flags, MPI_MAX, mesh_.comm);
    bool has_moved = false;
    has_exposed_links_ = false;
    dry_well_ = no_index;
    for (Index i = 0; i < size(); ++i) {
      if (flags[3 * i] != 0)
        levels_[i] = heads[i];
      has_moved |= flags[3 * i] != 0;
      has_exposed_links_ |= flags[3 * i + 2] != 0;
      if (flags[3 * i + 1] == 0 && flags[3 * i + 2] != 0 && controls_[i].keeps_rate() &&
          controls_[i].rate() < 0)
        dry_well_ = i;
    }
    return has_moved;
  }
  bool has_exposed_links() const { return has_exposed_links_; }
  /// Whether one that pumps a rate has no water left in its bore.
  bool runs_dry() const { return dry_well_ != no_index; }
  void check_none_runs_dry() const {
    if (runs_dry())
      throw InputError(concat(
          problem_.model.wells[dry_well_].description(), " runs dry at t = ", problem_.time(),
          " s: the rock yields less than its rate. Lower that, or give a min_pressure."));
  }

  /// What the bore takes up per head [m²/s].
  double uptake(Index well) const { return problem_.model.wells[well].storage * inverse_step_; }

  /// What a given rate leaves for the rock, at the state's head.
  double supply(Index well, const FlowState& state) const {
    return controls_[well].rate() - uptake(well) * (state.wells[well].head - old_[well].head);
  }

  /// After evaluate() for a solved state.
  void recover(FlowState& state) {
    state.well_flows.clear();
    for (Index k = 0; k < count(perforations_); ++k)
      state.well_flows.push_back({link_of(k).well, link_of(k).medium, perforations_[k].cell,
                                  link_of(k).rate, perforations_[k].section,
                                  perforations_[k].distance});
    unaccounted_ = 0;
    for (Index i = 0; i < size(); ++i) {
      WellState& well = state.wells[i];
      if (controls_[i].is_sealed()) {
        well = {head_around(i, well.head), 0, old_[i].volume};
        continue;
      }
      well.rate = controls_[i].holds_head() ? into_rock_[i] + uptake(i) * (well.head - old_[i].head)
                                            : controls_[i].rate();
      unaccounted_ += well.rate - into_rock_[i] - uptake(i) * (well.head - old_[i].head);
      well.volume = old_[i].volume + (inverse_step_ > 0 ? well.rate / inverse_step_ : 0);
    }
  }

  /// After recover(): what enters the wells, but neither their bores nor the rock [m³/s].
  double unaccounted() const { return unaccounted_; }

  /// After recover(), switches the wells that have passed a limit. `error` is that of the heads.
  /// If switching all at once has not settled them, it takes only the first, which cannot cycle
  /// (Murty's rule).
  void revise(FlowState& state, double error) {
    constexpr int rounds_of_all = 4;
    if (++n_revisions_ > 100 + 20 * size())
      throw ConvergenceError("The wells keep switching between their rates and their limits.");
    const double slack = n_revisions_ > 1 ? error : 0; // so that noise cannot switch one back
    for (Index i = 0; i < size(); ++i) {
      const auto mode = controls_[i].mode_after(state.wells[i].head, state.wells[i].rate, slack);
      if (std::exchange(controls_[i].mode, mode) != mode && n_revisions_ > rounds_of_all)
        break;
    }
    write_heads(state);
  }

  /// Cuts the rates back to their bounds.
  void trim_rates(FlowState& state) const {
    for (Index i = 0; i < size(); ++i)
      state.wells[i].rate =
          std::clamp(state.wells[i].rate, controls_[i].least_rate(), controls_[i].most_rate());
  }

  /// The revisions of a solve are over.
  void end_revisions() { n_revisions_ = 0; }

  /// Adds what this rank's cells pass on from the wells.
  void add_side_flows(const FlowState& state, SideFlows<dim>& flows) const {
    for (Index i = 0; i < size(); ++i)
      flows.wellheads.push_back(controls_[i].is_sealed() ? std::nan("") : state.wells[i].rate);
    for (Index k = 0; k < count(perforations_); ++k) {
      const Link& link = links_[first_own_ + k];
      auto& sides =
          (link.medium == Medium::rock ? flows.rock : flows.fractures)[perforations_[k].cell];
      for (int i = 0; i < n; ++i)
        sides[i] += link.rate_into(i);
      flows.wells.push_back({link.well, link.medium, perforations_[k].cell, link.rate});
    }
  }

private:
  WellEquations(const TraceSpace<dim>& space, const DiscreteModel<dim>& problem,
                const FlowEquations<dim>& cells, const FlowBoundary<dim>& boundary,
                Perforations<dim> found)
      : space_(space), problem_(problem), mesh_(problem.mesh), cells_(cells), boundary_(boundary),
        bores_(problem.model), perforations_(std::move(found.own)),
        interference_(std::move(found.mutual_resistances)) {
    share_links(unevaluated_links());
  }

  Site top_of(Index well) const {
    return mesh_.site_at(path_of<dim>(problem_.model.wells[well], mesh_.frame)[0], {},
                         problem_.time());
  }

  /// The mean head in the cells of a well whose own is `head`. With none left, it has no pressure.
  double head_around(Index well, double head) const {
    double conductance = 0, rate = 0;
    for (const Link& link : links_)
      if (link.well == well) {
        conductance += link.open_conductance;
        rate += link.open_conductance * link.drop;
      }
    return conductance > 0 ? head - rate / conductance : problem_.model.elevation(top_of(well));
  }

  /// Until a well has broken into a cell, no iterate that opens it may let the fluid in.
  double entry_transmissivity(Index cell) const {
    const CellMaterials<dim>& materials = problem_.materials;
    return problem_.is_uncracked(cell)
               ? materials.hydraulics(cell, materials.fractures[cell].least_aperture(), 0)
                     .transmissivity()
               : cells_.transmissivities()[cell];
  }

  void add_interference() {
    if (interference_.couplings().empty())
      return;
    std::vector<double> conductivities;
    for (const Link& link : links_)
      conductivities.push_back(link.conductance > 0 && !link.is_split ? link.conductivity : 0);
    interference_.update(conductivities);
    for (const auto& [first, second, value] : interference_.couplings()) {
      Link &a = links_[first], &b = links_[second];
      const double conductance = value * std::sqrt(a.open_conductance * b.open_conductance);
      a.rate += conductance * b.drop;
      if (first == second)
        a.conductance += conductance;
      else
        b.rate += conductance * a.drop;
    }
  }

  std::array<Index, n> traces_of(const Perforation<dim>& open) const {
    return open.medium == Medium::rock ? space_.unknowns_of(mesh_.rock[open.cell])
                                       : space_.unknowns_of(mesh_.fractures[open.cell]);
  }

  double conductance_of(const Perforation<dim>& open, const Deformation& deformation) const {
    const CellMaterials<dim>& materials = problem_.materials;
    return open.shape * (open.medium == Medium::rock
                             ? conductivity_across(
                                   materials.rock_conductivity(open.cell, deformation), open.axis)
                             : materials.hydraulics(open.cell, deformation).transmissivity());
  }

  std::vector<Link> unevaluated_links() const {
    std::vector<Link> own;
    for (const Perforation<dim>& open : perforations_) {
      const Index node = open.medium == Medium::rock ? mesh_.rock[open.cell].nodes[0]
                                                     : mesh_.fractures[open.cell].nodes[0];
      own.push_back({open.well,
                     mesh_.nodes[node].body,
                     open.medium,
                     bores_.node_of(open.well, open.section),
                     {}});
      for (int i = 0; i < n; ++i)
        own.back().traces[i] = mesh_.trace_layout.global(traces_of(open)[i]);
    }
    return own;
  }

  void share_links(const std::vector<Link>& own) {
    first_own_ = static_cast<Index>(sum_over_lower_ranks(count(own), mesh_.comm));
    links_ = gather_to_all(own, mesh_.comm);
  }

  void evaluate_link(const Perforation<dim>& open, const Deformation& deformation,
                     const FlowState& state, Link& link) const {
    link.weights = open.weights;
    const double conductance = open.medium == Medium::rock
                                   ? conductance_of(open, deformation)
                                   : open.shape * entry_transmissivity(open.cell);
    double resistance = 1 / conductance;
    if (open.medium == Medium::rock) {
      // What a wall holds back leaves through the other sides.
      LocalFlow<n> cell{cells_.rock_element(open.cell).conductance, open.weights};
      for (int i = 0; i < n; ++i)
        if (const Index f = mesh_.rock[open.cell].fractures[i]; f != no_index) {
          const double before = cell.outflow[i];
          cell.add_resistance(i, cells_.wall_resistance(f));
          resistance += cells_.wall_resistance(f) * before * cell.outflow[i];
        }
      link.weights = cell.outflow;
    }
    link.conductivity =
        open.medium == Medium::rock
            ? dealii::trace(problem_.materials.rock_conductivity(open.cell, deformation))
            : conductance / open.shape;
    link.open_conductance = 1 / resistance;
    link.conductance = is_open(open) ? link.open_conductance : 0;
    const auto& table = cells_.table;
    link.is_split = table.is_on() &&
                    (open.medium == Medium::rock ? table.rock : table.fractures)[open.cell].is_dry;
    if (link.is_split) {
      const double whole = std::accumulate(link.weights.begin(), link.weights.end(), 0.0);
      double positive = 0;
      for (double& weight : link.weights)
        positive += weight = std::max(weight, 0.0);
      for (double& weight : link.weights)
        weight *= whole / positive;
    }
    const auto traces = traces_of(open);
    for (int i = 0; i < n; ++i) {
      link.has_head[i] = boundary_.has_head(traces[i]) ? 1 : 0;
      const double head = state.head_in_well(link.node), floor = table.floor_of(traces[i]);
      const bool is_exposed = !levels_.empty() && levels_[open.well] < floor;
      link.felt[i] = is_exposed ? UnconfinedCell<dim>::dry_share : 1;
      link.drops[i] =
          (is_exposed ? floor + link.felt[i] * (head - floor) : head) - state.traces[traces[i]];
      link.drop += link.weights[i] * link.drops[i];
    }
    link.rate = link.conductance * link.drop;
  }

  void write_heads(FlowState& state) const {
    for (Index i = 0; i < size(); ++i)
      if (controls_[i].holds_head())
        state.wells[i].head = controls_[i].head();
  }

  const TraceSpace<dim>& space_;
  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  const FlowEquations<dim>& cells_;
  const FlowBoundary<dim>& boundary_;
  BoreNetwork bores_;
  std::vector<Perforation<dim>> perforations_;
  WellInterference interference_;
  std::vector<Link> links_; ///< Those of perforations_ start at first_own_.
  Index first_own_ = 0;
  std::vector<WellControl> controls_;
  std::vector<WellState> old_;
  std::vector<double> into_rock_;
  std::vector<double> levels_; ///< The heads that choose which links are exposed.
  bool has_exposed_links_ = false;
  Index dry_well_ = no_index;
  int n_revisions_ = 0; ///< Of the present solve.
  double inverse_step_ = 0, unaccounted_ = 0;
};

} // namespace fissura::detail
