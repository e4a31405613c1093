#pragma once

#include <fissura/discretization/flow/wells/well_equations.h>

namespace fissura::detail {

/// Gives the heads a level in each body that *floats*: one with no storage, and no head but those
/// of seepage faces and wells, which a solve may all let go. Its heads then rise or fall as a
/// whole, with its net supply, until they meet the first of those. All functions are collective.
template <int dim>
class HeadLevels {
public:
  /// It refers to its arguments.
  HeadLevels(const DiscreteModel<dim>& problem, FlowBoundary<dim>& boundary,
             WellEquations<dim>& wells)
      : problem_(problem), mesh_(problem.mesh), boundary_(boundary), wells_(wells) {}

  /// After the updates of the boundary and the wells. Throws InputError if a body's supply cannot
  /// be balanced.
  void update(FlowState& state) {
    std::vector<int> has_level = boundary_.levelled_bodies(false);
    for (const auto& link : wells_.links())
      if (problem_.model.wells[link.well].storage > 0 && !problem_.is_steady() &&
          !wells_.control(link.well).is_sealed())
        has_level[link.body] = 1;
    floating_.clear();
    for (Index body = 0; body < mesh_.n_bodies; ++body)
      if (has_level[body] == 0)
        check_supply(floating_.emplace_back(measure(body)));
    hold(state);
  }

  /// After a revision: opens a face, or puts a well on its limit, wherever no head is left. Returns
  /// whether it has opened a face.
  bool hold(FlowState& state) {
    bool has_opened = false;
    for (const Body& body : floating_)
      if (n_open_faces(body) == 0 && held_wells(body).empty()) {
        hold_nearest(body, state);
        has_opened |= held_wells(body).empty();
      }
    return has_opened;
  }

  /// After the last revision. Throws InputError if rates that balance leave a level open.
  void check_settled(const FlowState& state) const {
    for (const Body& body : floating_) {
      const std::vector<Index> held = held_wells(body);
      if (n_open_faces(body) > 0 || held.size() != 1)
        continue;
      const WellControl& control = wells_.control(held[0]);
      const double rate = state.wells[held[0]].rate;
      const double bound = rate > 0 ? control.most_rate() : control.least_rate();
      if (std::abs(rate - bound) < 1e-6 * std::abs(rate) && bound != 0)
        throw InputError(concat(kind_of_flow(),
                                " needs a head, but the wells' rates balance within their limits, "
                                "so that none holds one. Give a head on a boundary or in a well."));
    }
  }

private:
  struct Body {
    Index number;
    double supply, turnover; ///< By its sources and given outflows: net, and without signs [m³/s].
    bool can_seep;
    std::vector<Index> wells; ///< That are not sealed.
  };

  static constexpr double rounding = 1e-9; ///< Of the turnover.

  const char* kind_of_flow() const {
    return problem_.is_steady() ? "Steady flow" : "Flow without storage";
  }

  bool seeps_from(const Body& body, const typename FlowBoundary<dim>::Patch& patch) const {
    return patch.body == body.number && patch.kind == FlowBoundary<dim>::Kind::seepage;
  }

  Body measure(Index number) const {
    std::array<double, 3> sums{};
    const auto add = [&](double rate) {
      sums = {sums[0] + rate, sums[1] + std::abs(rate), sums[2]};
    };
    const auto add_sources = [&](Medium medium, const auto& cells, Index n_owned) {
      for (Index c = 0; c < n_owned; ++c)
        if (const auto& p = problem_.materials.of(medium, c);
            p.source != 0 && mesh_.nodes[cells[c].nodes[0]].body == number)
          add(p.source * problem_.volume(medium, c));
    };
    add_sources(Medium::rock, mesh_.rock, mesh_.rock_layout.n_owned);
    add_sources(Medium::fracture, mesh_.fractures, mesh_.fracture_layout.n_owned);
    Body body{number, 0, 0, false, {}};
    for (const auto& patch : boundary_.patches())
      if (patch.body == number) {
        sums[2] += seeps_from(body, patch) ? 1 : 0;
        add(-patch.outflow);
      }
    reduce_each(sums, MPI_SUM, mesh_.comm);
    body = {number, sums[0], sums[1], sums[2] > 0, {}};
    for (const auto& link : wells_.links())
      if (link.body == number && !wells_.control(link.well).is_sealed())
        body.wells.push_back(link.well);
    sort_unique(body.wells);
    return body;
  }

  void check_supply(const Body& body) const {
    double least = body.supply, most = body.supply, turnover = body.turnover;
    bool has_head = body.can_seep;
    for (const Index well : body.wells) {
      const WellControl& control = wells_.control(well);
      least += control.least_rate();
      most += control.most_rate();
      turnover += control.keeps_rate() ? std::abs(control.rate()) : 0;
      has_head |= !std::isnan(control.head());
    }
    const auto refuse = [&](const std::string& cause) {
      throw InputError(concat(kind_of_flow(), " has no solution",
                              problem_.is_steady() ? "" : concat(" at t = ", problem_.time(), " s"),
                              ": ", cause,
                              ". Give 'pressure_head' on a boundary, behind a 'leakage' or in a "
                              "well, or an 'initial' head, a storativity and time steps."));
    };
    if (most < -rounding * turnover)
      refuse(concat("sinks and wells draw ", -most, " m3/s more than can enter",
                    body.can_seep ? ", as water never enters through a seepage face" : ""));
    if (least > rounding * turnover && !body.can_seep)
      refuse(concat("sources and wells give ", least, " m3/s more than can leave"));
    if (!has_head)
      refuse("nothing holds a head");
  }

  int n_open_faces(const Body& body) const {
    int n = 0;
    for (const auto& patch : boundary_.patches())
      n += seeps_from(body, patch) && boundary_.has_head(patch.trace) ? 1 : 0;
    return sum_over_ranks(n, mesh_.comm);
  }

  std::vector<Index> held_wells(const Body& body) const {
    std::vector<Index> held;
    std::copy_if(body.wells.begin(), body.wells.end(), std::back_inserter(held),
                 [&](Index well) { return wells_.control(well).holds_head(); });
    return held;
  }

  void hold_nearest(const Body& body, FlowState& state) {
    double supply = body.supply, turnover = body.turnover;
    for (const Index well : body.wells) {
      supply += wells_.control(well).rate();
      turnover += std::abs(wells_.control(well).rate());
    }
    // Still water stands at its lowest seepage face.
    const bool may_rise = supply >= -rounding * turnover;
    const bool may_fall = supply < (body.can_seep ? -1 : 1) * rounding * turnover || turnover == 0;
    const auto gap_of = [&](const auto& patch) {
      return may_rise && seeps_from(body, patch) ? patch.head - state.traces[patch.trace]
                                                 : HUGE_VAL;
    };
    double gap = HUGE_VAL;
    for (const auto& patch : boundary_.patches())
      gap = std::min(gap, gap_of(patch));
    gap = reduce_over_ranks(gap, MPI_MIN, mesh_.comm);
    Index nearest = no_index;
    for (const Index well : body.wells) {
      const WellControl& control = wells_.control(well);
      const bool is_below = control.mode == WellControl::Mode::most_rate;
      const double own = (is_below ? 1 : -1) * (control.head() - state.wells[well].head);
      if ((is_below ? may_rise : may_fall) && own < gap) {
        gap = own;
        nearest = well;
      }
    }
    if (nearest != no_index)
      wells_.hold_head(nearest, state);
    else
      boundary_.open_seepage(
          [&](const auto& patch) { return std::isfinite(gap) && gap_of(patch) == gap; },
          state.traces);
  }

  const DiscreteModel<dim>& problem_;
  const Mesh<dim>& mesh_;
  FlowBoundary<dim>& boundary_;
  WellEquations<dim>& wells_;
  std::vector<Body> floating_;
};

} // namespace fissura::detail
