#pragma once

#include "opening_wells.h"

#include <fissura/discretization/flow/hybrid_darcy.h>

namespace fissura::detail {

/// The residual of a HybridDarcy, and its derivatives by what the mechanics gives it.
///
/// It is linearised in flux form: ∂T/∂a multiplies the flux that the last solve has foreseen, where
/// the new T would drive a larger one under the old heads. The two agree at the solution.
/// Vectors of unknowns have the local numbers of FlowUnknowns, and one more entry for all given
/// heads, which holds 0. All functions that are not const are collective.
template <int dim>
class FlowTangent {
public:
  static constexpr int n = dim + 1;
  using Values = std::vector<double>;

  /// What changes in the owned cells, the rock's first.
  struct CellChanges {
    const double* pore_volumes;
    const Values& apertures;         ///< By fracture cell.
    const Values& contact_pressures; ///< The same.
  };

  /// The outflow from an unknown, per relative change of a fracture cell's transmissivity.
  struct Conveyance {
    Index unknown, cell;
    double flow;
  };

  struct Pores {
    std::array<Index, n> unknowns;
    SideValues<n> shares;
    double resistance;
    bool is_squeezed, is_wet;        ///< Whether its strain moves fluid, and its head the solid.
    std::array<bool, n> is_hidden{}; ///< See UnconfinedCell::driest_felt_head().
  };

  /// It refers to its arguments.
  FlowTangent(HybridDarcy<dim>& darcy, const DiscreteModel<dim>& problem)
      : darcy_(darcy), problem_(problem), mesh_(problem.mesh), layout_(darcy.unknowns().layout()),
        cells_(mesh_.fracture_layout, 1, mesh_.comm) {}

  void begin_step() { fluxes_.clear(); }

  /// Writes the heads of the cells, and the net inflow into each owned unknown. `head_error` is
  /// for HybridDarcy::revise().
  void evaluate(const FlowStep& step, FlowState& state, double head_error, double* residual) {
    assemble(step, state, residual);
    if (balance_opening_wells(problem_, darcy_.wells_, darcy_.apertures_, step.deformation, state))
      assemble(step, state, residual);
    has_switched = darcy_.revise(state, head_error);
    if (has_switched)
      assemble(step, state, residual);
  }

  /// After evaluate().
  void linearize(const FlowStep& step, const FlowState& state) {
    const typename FlowEquations<dim>::Inputs inputs(step);
    const FlowEquations<dim>& equations = darcy_.equations_;
    inverse_step_ = inputs.inverse_step;
    rock_.resize(mesh_.rock.size());
    for (Index c = 0; c < count(rock_); ++c) {
      const auto response = equations.rock_response(c, inputs, state.traces);
      rock_[c] = {free(darcy_.free_unknowns(mesh_.rock[c].traces)), response.shares,
                  response.resistance, equations.is_squeezed(Medium::rock, c, step.old_heads),
                  problem_.materials.rock[c].is_wet(state.heads.rock[c])};
      for (int i = 0; i < n && darcy_.table().is_on() && !state.heads.sides.empty(); ++i)
        rock_[c].is_hidden[i] = state.heads.sides[static_cast<std::size_t>(c) * n + i] <
                                darcy_.table().rock[c].driest_felt_head();
    }
    fractures_.resize(mesh_.fractures.size());
    for (Index c = 0; c < count(fractures_); ++c)
      fractures_[c] = {free(darcy_.free_unknowns(equations.fracture_traces(c))),
                       equations.fracture_shares(c, inputs, state.traces), 0,
                       equations.is_squeezed(Medium::fracture, c, step.old_heads),
                       problem_.materials.fractures[c].is_wet(state.heads.fractures[c])};
    conveyances_.clear();
    if (!darcy_.apertures_.follow_fronts())
      return;
    const Values driven = driven_fluxes(state, Values(n_values()));
    if (fluxes_.empty())
      fluxes_ = driven;
    for (Index i = 0; i < count(fluxes_); ++i) // the lesser of the two
      fluxes_[i] = fluxes_[i] * driven[i] <= 0                  ? 0
                   : std::abs(fluxes_[i]) < std::abs(driven[i]) ? fluxes_[i]
                                                                : driven[i];
    collectively(mesh_.comm, [&] { find_conveyances(inputs, state); });
    slopes_ = darcy_.apertures_.slopes();
    entries_ = darcy_.apertures_.entries();
  }

  Values with_ghosts(const double* owned) const {
    Values values(layout_.n_local());
    std::copy_n(owned, layout_.n_owned, values.begin());
    darcy_.unknowns().distribution().update_ghosts(values);
    values.push_back(0);
    return values;
  }

  /// The change of the owned cells' heads.
  void find_heads(const Values& heads, const double* pore_volumes, double* cell_heads) const {
    for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c) {
      double head =
          rock_[c].is_squeezed ? -rock_[c].resistance * inverse_step_ * pore_volumes[c] : 0;
      for (int i = 0; i < n; ++i)
        head += rock_[c].is_hidden[i] ? 0 : rock_[c].shares[i] * heads[rock_[c].unknowns[i]];
      *cell_heads++ = rock_[c].is_wet ? head : 0;
    }
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c)
      *cell_heads++ = fractures_[c].is_wet ? heads[fractures_[c].unknowns[dim]] : 0;
  }

  /// Adds `factor` times the outflow that these changes cause, beyond that by
  /// HybridDarcy::matrix().
  void add_outflow(const CellChanges& changes, const Values& heads, double factor, double* owned) {
    Values outflow(n_values());
    const double* volume = changes.pore_volumes;
    for (const auto& [cells, n_owned] : {std::pair(&rock_, mesh_.rock_layout.n_owned),
                                         std::pair(&fractures_, mesh_.fracture_layout.n_owned)})
      for (Index c = 0; c < n_owned; ++c, ++volume)
        for (int i = 0; i < n && (*cells)[c].is_squeezed; ++i)
          outflow[(*cells)[c].unknowns[i]] += (*cells)[c].shares[i] * inverse_step_ * *volume;
    const Values gains = transmissivity_gains(changes, heads);
    for (const Conveyance& conveyance : conveyances_)
      outflow[conveyance.unknown] += conveyance.flow * gains[conveyance.cell];
    outflow.pop_back();
    darcy_.unknowns().distribution().add_to_owners(outflow);
    for (Index i = 0; i < layout_.n_owned; ++i)
      owned[i] += factor * outflow[i];
  }

  /// The share of a correction that takes the first well just past its limit of pressure. Further
  /// on, the joints would slip under a pressure that they never get.
  double share_to_well_limits(const double* correction, const FlowState& state) const {
    double least = 1;
    for (Index well = 0; well < darcy_.wells_.size(); ++well)
      if (const Index unknown = unknown_of_well(well); unknown >= 0 && unknown < layout_.n_owned) {
        const double room = darcy_.wells_.control(well).head() - state.wells[well].head;
        if (const double share = room / correction[unknown]; share > 0.01) // NaN without a limit
          least = std::min(least, 1.001 * share);
      }
    return reduce_over_ranks(least, MPI_MIN, mesh_.comm);
  }

  /// Adds a share of a correction to the state, whose cells it changes so.
  void move(const CellChanges& changes, const double* correction, double step_length,
            FlowState& state) {
    if (darcy_.apertures_.follow_fronts()) {
      const Values heads = with_ghosts(correction), gains = transmissivity_gains(changes, heads);
      const Values driven = driven_fluxes(state, heads);
      const Index n_of_cells = dim * mesh_.fracture_layout.n_owned;
      for (Index i = 0; i < count(fluxes_); ++i) {
        const Index c = i < n_of_cells ? i / dim : fracture_of(i - n_of_cells);
        fluxes_[i] += c == no_index ? 0 : step_length * (driven[i] + fluxes_[i] * (gains[c] - 1));
      }
    }
    darcy_.add_correction(correction, step_length, state);
  }

  /// Adds this storage [m²] of each local cell to HybridDarcy::matrix(), as if its pores took it
  /// up.
  void add_storage(Medium medium, const Values& storage) {
    const bool is_rock = medium == Medium::rock;
    for (Index c = 0; c < count(storage); ++c) {
      const Pores& pores = (is_rock ? rock_ : fractures_)[c];
      const double rate =
          inverse_step_ * storage[c] / (1 + inverse_step_ * storage[c] * pores.resistance);
      if (rate == 0)
        continue;
      LocalFlow<n> local;
      for (int i = 0; i < n; ++i)
        for (int j = 0; j < n; ++j)
          local.matrix[i][j] = rate * pores.shares[i] * pores.shares[j];
      darcy_.add_to_matrix(is_rock ? c : count(rock_) + c,
                           is_rock ? mesh_.rock[c].traces : darcy_.equations_.fracture_traces(c),
                           local);
    }
  }

  /// The number of the head at a node of the BoreNetwork, or that for given ones.
  Index unknown_of_well(Index node) const {
    return darcy_.wells_.is_free(node) ? darcy_.unknown_of(node, true) : given();
  }
  Index given() const { return layout_.n_local(); }
  double push_per_head(Index cell) const {
    return problem_.materials.fractures[cell].biot * problem_.model.specific_weight();
  }

  // As of the last linearize():
  bool yields_to_head(Medium medium, Index cell) const {
    const Pores& pores = (medium == Medium::rock ? rock_ : fractures_)[cell];
    return pores.is_squeezed && pores.is_wet;
  }
  double inverse_step() const { return inverse_step_; }
  const std::vector<Pores>& fractures() const { return fractures_; }
  const std::vector<Conveyance>& conveyances() const { return conveyances_; }
  const Values& gains_per_aperture() const { return gains_per_aperture_; } ///< d ln T / dw
  const auto& slopes() const { return slopes_; }
  const auto& entries() const { return entries_; }

  bool has_switched = false; ///< Whether the last evaluate() has changed which heads are given.

private:
  Index n_values() const { return given() + 1; }

  template <std::size_t m>
  std::array<Index, m> free(std::array<Index, m> unknowns) const {
    std::replace(unknowns.begin(), unknowns.end(), no_index, given());
    return unknowns;
  }

  Index fracture_of(Index perforation) const {
    const Perforation<dim>& open = darcy_.wells_.perforations()[perforation];
    return open.medium == Medium::fracture ? open.cell : no_index;
  }

  void assemble(const FlowStep& step, FlowState& state, double* residual) {
    for (Index c = 0; c < count(mesh_.fractures); ++c)
      state.heads.fractures[c] = state.traces[mesh_.fractures[c].trace];
    state.heads.wells = state.well_heads();
    darcy_.assemble(step, state);
    std::copy_n(darcy_.inflow_.begin(), layout_.n_owned, residual);
    darcy_.recover(typename FlowEquations<dim>::Inputs(step), state);
  }

  /// Under the state's heads plus a `change`: T times the head of each side of each owned fracture
  /// cell above its centre's, and then the rate of each perforation.
  Values driven_fluxes(const FlowState& state, const Values& change) const {
    Values fluxes;
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
      const auto traces = darcy_.equations_.fracture_traces(c);
      const auto& unknowns = fractures_[c].unknowns;
      // Above the water table, the heads of a cell drive no flux, and its transmissivity lags.
      const bool is_dry = darcy_.table().is_on() && darcy_.table().fractures[c].is_dry;
      for (int k = 0; k < dim; ++k)
        fluxes.push_back(is_dry ? 0
                                : darcy_.equations_.transmissivities()[c] *
                                      (state.traces[traces[k]] - state.traces[traces[dim]] +
                                       (change[unknowns[k]] - change[unknowns[dim]])));
    }
    for (Index i = 0; i < count(darcy_.wells_.perforations()); ++i) {
      const auto& link = darcy_.wells_.link_of(i);
      const auto unknowns = free(darcy_.unknowns_of(link, true));
      double drop = change[unknowns.back()];
      for (int k = 0; k < n; ++k)
        drop -= link.weights[k] * change[unknowns[k]];
      fluxes.push_back(link.rate + link.conductance * drop);
    }
    return fluxes;
  }

  /// Laws give no slopes, and the element is linear in T but for its cure of undershoots. So both
  /// are central differences.
  void find_conveyances(const typename FlowEquations<dim>::Inputs& inputs, const FlowState& state) {
    constexpr double share = 1e-4;
    const FlowEquations<dim>& equations = darcy_.equations_;
    gains_per_aperture_.resize(mesh_.fracture_layout.n_owned);
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
      const double aperture = darcy_.apertures_.values()[c], now = equations.transmissivities()[c];
      const auto transmissivity = [&](double factor) {
        return problem_.materials
            .hydraulics(c, factor * aperture, inputs.deformation.fracture_volume_strain[c])
            .transmissivity();
      };
      // Upwards, as the aperture may be at its least.
      gains_per_aperture_[c] =
          (4 * transmissivity(1 + share) - transmissivity(1 + 2 * share) - 3 * transmissivity(1)) /
          (2 * share * aperture * now);
      const auto more = equations.fracture_flow(c, (1 + share) * now, inputs, state.traces).matrix,
                 less = equations.fracture_flow(c, (1 - share) * now, inputs, state.traces).matrix;
      for (int i = 0; i < n; ++i) {
        double flow = 0;
        for (int k = 0; k < dim; ++k)
          flow += (more[i][k] - less[i][k]) / (2 * share) * fluxes_[c * dim + k] / now;
        conveyances_.push_back({fractures_[c].unknowns[i], c, flow});
      }
    }
    for (Index i = 0; i < count(darcy_.wells_.perforations()); ++i)
      if (const Index c = fracture_of(i); c != no_index) {
        const auto& link = darcy_.wells_.link_of(i);
        const auto unknowns = free(darcy_.unknowns_of(link, true));
        const double rate = fluxes_[dim * mesh_.fracture_layout.n_owned + i];
        for (int k = 0; k <= n; ++k)
          conveyances_.push_back({unknowns[k], c, k < n ? -link.weights[k] * rate : rate});
      }
  }

  /// Relative, by owned cell.
  Values transmissivity_gains(const CellChanges& changes, const Values& heads) const {
    if (!darcy_.apertures_.follow_fronts())
      return {};
    Values openings = changes.apertures;
    openings.resize(mesh_.fractures.size());
    for (const auto& [c, well, rate, compliance] : entries_)
      openings[c] +=
          compliance *
          (push_per_head(c) * (heads[unknown_of_well(well)] - heads[fractures_[c].unknowns[dim]]) -
           changes.contact_pressures[c]);
    cells_.update_ghosts(openings);
    Values gains(slopes_.size());
    for (Index c = 0; c < count(gains); ++c)
      gains[c] = gains_per_aperture_[c] *
                 (slopes_[c].own * openings[c] + slopes_[c].other * openings[slopes_[c].neighbour]);
    return gains;
  }

  HybridDarcy<dim>& darcy_;
  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  const IndexLayout& layout_;
  DistributedSpace cells_;
  double inverse_step_ = 0;
  std::vector<Pores> rock_, fractures_; ///< By local cell.
  Values fluxes_;                       ///< As foreseen; see driven_fluxes().
  std::vector<Conveyance> conveyances_;
  Values gains_per_aperture_;
  std::vector<typename FlowApertures<dim>::Slopes> slopes_;
  std::vector<typename FlowApertures<dim>::Entry> entries_;
};

} // namespace fissura::detail
