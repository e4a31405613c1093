#pragma once

#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/flow/flow_state.h>
#include <fissura/discretization/transport/advection.h>
#include <fissura/discretization/transport/wall_front.h>

namespace fissura {

/// Where a model keeps the conditions of one quantity.
struct TransportedQuantity {
  Field Model::*initial;
  Field BoundaryCondition::*given;
  Field BoundaryCondition::*outflow; ///< Per area, by conduction; null if there is no such key.
  BoundaryAssignment::Source BoundaryAssignment::Conditions::*source;
  Field Well::*injected;
  double reference = 0; ///< The value at which the balance counts nothing.
  bool Model::*starts_steady = nullptr;
  int number = 0; ///< In WellState::stored.
};

/// The coefficients of
///
///     ∂t(C u) + div(carrier · v u − Λ ∇u) + decay · C u = source,
///
/// by local cell. Λ is the conductivity, plus the dispersion of Bear and Scheidegger.
struct TransportCoefficients {
  CellValues old_content, content; ///< C times the volume, at the start and the end of a step.
  CellValues conductivity, source; ///< The second is per volume.
  CellValues dispersivity{}, transverse_dispersivity{}; ///< m. Empty for none.
  std::vector<double> widths{}; ///< Of the fracture cells, for conduction along them [m].
  double carrier = 1;
  double decay = 0; ///< 1/s
  /// The part of the content's change that no flow brings, as by a rising sorption. Empty for none.
  CellValues content_gain{};
  /// Of the rock cells, as a mean over the directions. Empty if no fronts lie between rocks.
  std::vector<double> hydraulic_conductivity{};
};

/// One implicit Euler step, with exact decay.
struct TransportStep {
  double size; ///< s
  double time; ///< At its end.
  const CellValues& old_values;
  const CellValues& old_fronts;          ///< See Transport::front_lengths().
  std::vector<StoredWater> old_stored{}; ///< By well; empty if they hold none.
  /// Whether there is an initial value for the water that enters without one of its own.
  bool has_initial = true;
  /// If the old values have a lead (see StepLead): the true ones, which bound the new.
  const CellValues* unled_values = nullptr;

  /// See weight_of_change(). With a lead, the weight of that makes the decay exact.
  double change_weight(double decay) const {
    return unled_values != nullptr ? 1 : detail::weight_of_change(decay * size);
  }

  double start() const { return std::max(0.0, time - size); }
};

namespace detail {

/// What enters during a TransportStep, which may be a part of the flow's step.
class InflowMeans {
public:
  InflowMeans(const TransportStep& step, StepMeans of_flow)
      : part_(step.unled_values != nullptr ? of_flow : StepMeans(step.start(), step.time)),
        whole_(std::move(of_flow)) {}

  double of(const Field& flux, const Site& site) { return part_.of(flux, site); }

  /// See StepMeans::carried(). The flow keeps its mean over its whole step, so where that differs
  /// from the part's, so must the value.
  double carried(const Field& value, const Field& flow, double sign, const Site& site) {
    const bool varies = value.depends_on_time() && flow.depends_on_time() &&
                        std::abs(part_.of(flow, site) - whole_.of(flow, site)) >
                            1e-8 * std::abs(whole_.of(flow, site));
    return (varies ? whole_ : part_).carried(value, flow, sign, site);
  }

private:
  StepMeans part_, whole_;
};

} // namespace detail

} // namespace fissura
