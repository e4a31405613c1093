#pragma once

#include <fissura/discretization/flow/flow_apertures.h>
#include <fissura/discretization/flow/wells/well_equations.h>

namespace fissura::detail {

/// Collective. The crack at a bore makes a well's rate a steep function of its head, across whose
/// corner Newton's method would jump back and forth. So each well that opens one is put at the head
/// that balances its rate, with its cells as they are: a nonlinear elimination (Lanzkron, Rose and
/// Wilkes). Returns whether there is any.
template <int dim>
bool balance_opening_wells(const DiscreteModel<dim>& problem, const WellEquations<dim>& wells,
                           const FlowApertures<dim>& apertures, const Deformation& deformation,
                           FlowState& state) {
  bool has_moved = false;
  for (Index well = 0; well < wells.size() && apertures.follow_fronts(); ++well) {
    if (!wells.control(well).keeps_rate())
      continue;
    double& head = state.wells[well].head;
    double surplus = wells.supply(well, state), conductance = wells.uptake(well);
    for (const auto& link : wells.links())
      if (link.well == well) {
        surplus -= link.rate;
        conductance += link.conductance;
      }
    std::vector<Index> entries;
    for (Index i = 0; i < count(wells.perforations()); ++i)
      if (const auto& open = wells.perforations()[i];
          wells.enters_fracture(open) && open.well == well)
        entries.push_back(i);

    const auto opening = [&](Index i, double rise) {
      const Index c = wells.perforations()[i].cell;
      return apertures.entry_opening(
          c, state.head_in_well(wells.link_of(i).node) + rise - state.heads.fractures[c],
          deformation);
    };
    const auto transmissivity = [&](Index i, double rise) {
      const Index c = wells.perforations()[i].cell;
      const double own = std::max(deformation.aperture[c], apertures.values()[c] - opening(i, 0));
      return problem.materials
          .hydraulics(c, own + opening(i, rise), deformation.fracture_volume_strain[c])
          .transmissivity();
    };
    const auto falls_short = [&](double rise) {
      double gain = 0;
      for (const Index i : entries)
        gain += wells.link_of(i).conductance * std::max(0.0, wells.link_of(i).drop + rise) *
                (transmissivity(i, rise) / transmissivity(i, 0) - 1);
      return (conductance * rise + sum_over_ranks(gain, problem.mesh.comm)) / surplus < 1;
    };

    double near = 0, far = surplus / conductance;
    const bool opens = std::any_of(entries.begin(), entries.end(),
                                   [&](Index i) { return opening(i, std::max(far, 0.0)) > 0; });
    if (!any_rank(opens, problem.mesh.comm) || !(std::abs(far) > 1e-9 * std::abs(head)))
      continue;
    while (falls_short(far) && std::abs(far) < 1e15)
      far *= 2;
    while (std::abs(far - near) > 1e-4 * std::abs(far) + 1e-15 * std::abs(head))
      (falls_short((near + far) / 2) ? near : far) = (near + far) / 2;
    head += (near + far) / 2;
    has_moved = true;
  }
  return has_moved;
}

} // namespace fissura::detail
