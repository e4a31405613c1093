#pragma once

#include <fissura/base/parallel.h>

#include <array>

namespace fissura {

/// What a cell holds of a diffusing quantity next to one side, where a front may be far thinner
/// than the cell.
///
/// A half-space takes up Σ_k m_k (value − mode_k), where each mode follows the value on its face at
/// the rate k² D. The mesh carries the long waves. These are the short ones, with k growing
/// fourfold, and together they have the side's share of the cell's capacity. So nothing is lost,
/// and once the front has passed, they all equal the value on the side.
struct ThinFront {
  static constexpr int n_modes = 8;

  Index side; ///< cell · (dim + 1) + the side's number.
  std::array<double, n_modes> modes;
  /// The drop from the rest of the cell to the side, as of about a cell's diffusion time ago.
  double settled_drop;
};

/// A ThinFront over one implicit Euler step, in a simplex with n sides.
template <int n>
class FrontStep {
public:
  /// `capacity` is the whole cell's, over the step's length. `conductance` is that between the side
  /// and the other sides.
  FrontStep(double capacity, double conductance) : capacity_(capacity), conductance_(conductance) {}

  /// Calls visit(mode, share, gain, yield). A mode has that `share` of the cell's capacity. It
  /// moves by `gain` times its distance from the value on the side, and by `yield` times what the
  /// whole cell is supplied with.
  template <class Visitor>
  void for_each_mode(Visitor visit) const {
    double share = 0.75 / n / (1 - 1.0 / (1 << 2 * ThinFront::n_modes));
    double tie = first_wavenumber * first_wavenumber * conductance_;
    for (int k = 0; k < ThinFront::n_modes; ++k, share /= 4, tie *= 16) {
      const double yield = 1 / (capacity_ + tie);
      visit(k, share, tie * yield, yield);
    }
  }

  /// The waves between those of the mesh and the first mode conduct into the cell. They add this
  /// share to the conductance, for the part of the drop that has not yet settled.
  double extra_conductance() const {
    // Storage on the sides takes up too little while the front crosses the cell, most of all in
    // right-angled ones. This is fitted to even out that error between grids and Gmsh's meshes.
    constexpr double for_lumping = n == 4 ? 0.19 : n == 3 ? 0.09 : 0;
    return (weight_per_wavenumber * first_wavenumber / 3 - 1 + for_lumping) * (1 - settling());
  }

  /// The share of the way by which ThinFront::settled_drop follows the drop.
  double settling() const {
    constexpr double rate = 0.4; // fitted to the half-space
    return rate * conductance_ / (capacity_ + rate * conductance_);
  }

private:
  // In units of the cell's volume over the side's area, the half-space has m = (2/π) ∫ dk / k².
  static constexpr double weight_per_wavenumber = 0.8825; ///< (2/π) ln 4
  static constexpr double first_wavenumber = weight_per_wavenumber * 4 / 3 * n;

  double capacity_, conductance_;
};

} // namespace fissura
