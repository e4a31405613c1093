#pragma once

namespace fissura::detail {

/// What a cell gains from its source, what it stores, and what its β takes in place of the
/// deformation to come [m³/s].
struct CellBalance {
  double source, stored, stabilized;
  double retained; ///< The part of `stored` that is like a source, as when heat expands the fluid.
};

/// The terms of a cell's mass balance other than flow, as rates.
struct Reservoir {
  double source, expansion, retained; ///< m³/s; the last is a part of the one before.
  double storage, stabilizer;         ///< m²/s

  double stiffness() const { return storage + stabilizer; }
  /// What must flow out of the cell, for a head that is above the old one by `rise`, and above
  /// the iterate by `lead`.
  double surplus(double rise, double lead) const {
    return source - expansion - storage * rise - stabilizer * lead;
  }
  CellBalance balance(double rise, double lead) const {
    return {source, expansion + storage * rise, stabilizer * lead, retained};
  }
};

/// A cell's volume, and its properties times that.
struct Pores {
  double volume, source, biot, storativity;
  double layer_storativity; ///< α² ρg / (λ + 2μ)
  double conductance = 0;   ///< From its centre to its sides.
};

inline Reservoir reservoir_of(const Pores& pores, double expansion, double retained, double beta,
                              double inverse_step) {
  return {pores.source, inverse_step * (pores.biot * expansion + pores.volume * retained),
          inverse_step * pores.volume * retained, inverse_step * pores.storativity,
          inverse_step * pores.volume * beta};
}

} // namespace fissura::detail
