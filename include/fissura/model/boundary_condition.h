#pragma once

#include <fissura/mesh/selection.h>
#include <fissura/model/given_head.h>
#include <fissura/model/period.h>

namespace fissura {

/// The outflow per area is the coefficient times the head above the given one.
struct Leakage : GivenHead {
  Field coefficient; ///< 1/s

  bool is_set() const { return coefficient.is_set() || n_forms() > 0; }
};

/// Conditions on outer faces, and on the fracture edges that lie on them. Regions of fracture edges
/// give those edges their own condition. What no entry selects is closed and free of traction.
/// An excavated region, or the name of an excavation, selects its walls.
struct BoundaryCondition : Selection, GivenHead {
  std::string name; ///< In the fluid balance.
  /// Selects the fracture edges on the selected faces, or at `where`, and not the faces.
  bool fracture_edges_only = false;

  Field outflow;             ///< m/s, in place of a head; times δ on a fracture edge.
  Field displacement;        ///< m; components may be Field::free().
  Field normal_displacement; ///< m, outward, in place of `displacement`.
  Field traction;            ///< Pa, total; times δ on a fracture edge.
  Field stress;              ///< Pa, applied to the outward normal, in place of `traction`.

  /// In place of a head: water may leave at zero pressure, and no more enters than `outflow` lets.
  bool seepage = false;
  Leakage leakage{}; ///< In place of a head.
  /// An elevation [m]. Below it, water stands on the faces with its head and its weight; the weight
  /// adds to any traction. Above it, earlier entries hold, or this one's `seepage`.
  Field water_level{};
  Field spring{}; ///< Pa/m, along the normal. It replaces the displacement of earlier entries.
  Period during{};

  /// These two hold on the faces, and for the water that enters.
  Field temperature{}, concentration{};
  Field heat_outflow{}; ///< W/m², by conduction, in place of a temperature.

  Field recharge{}; ///< m/s of rain, per horizontal area. It implies `seepage`.

  /// Whether water that cannot enter runs off, and more may seep out.
  bool seeps() const { return seepage || recharge.is_set(); }
  bool sets_head() const { return n_forms() > 0; }
  bool sets_flow() const {
    return sets_head() || outflow.is_set() || seeps() || leakage.is_set() || water_level.is_set();
  }
  bool sets_support() const { return displacement.is_set() || normal_displacement.is_set(); }
  bool sets_load() const { return traction.is_set() || stress.is_set(); }
  bool applies_at(double time) const { return includes(during, time); }
};

} // namespace fissura
