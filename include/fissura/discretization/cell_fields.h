#pragma once

#include <fissura/discretization/thin_front.h>
#include <fissura/mesh/point_location.h>

#include <array>
#include <vector>

namespace fissura {

// All arrays here are by local cell: this rank's own, then its ghosts. Treat every cell alike, and
// the ghosts stay equal to their owners.

/// One number per cell.
struct CellValues {
  std::vector<double> rock;
  std::vector<double> fractures;

  double of(Medium medium, Index cell) const {
    return (medium == Medium::rock ? rock : fractures)[cell];
  }
};

/// What flows from a well into one cell.
struct WellFlow {
  Index well;
  Medium medium;
  Index cell;
  double rate;
  Index section = no_index; ///< Among sections_of() the wells, if its own has stages.
  double distance = 0;      ///< Along the well's path [m].
};

/// How further quantities, such as the temperature, act on each cell. What is empty does not.
struct Influence {
  CellValues free_strain;  ///< What a solid without stress would expand by, in each direction.
  CellValues stored_fluid; ///< What the pores hold at fixed strain and head, per volume.
  CellValues viscosity, initial_viscosity; ///< Pa s; see Fluid::viscosity_law.
};

/// What flows out of each cell through each side [m³/s; in 2D per metre]. Side i lies opposite
/// corner i. A fracture cell has one more: its outer face, if it lies on the boundary.
template <int dim>
struct SideFlows {
  std::vector<std::array<double, dim + 1>> rock;
  std::vector<std::array<double, dim + 1>> fractures;
  std::vector<WellFlow> wells{};   ///< Into the owned cells.
  std::vector<double> wellheads{}; ///< By well: the rate into it, or NaN while it is sealed.
};

/// Piezometric heads [m].
struct Heads {
  std::vector<double> rock;
  std::vector<double> fractures;
  /// Unless storage is consistent: the heads on the sides of each rock cell, then of each fracture
  /// cell. An iterate may lack the rock's, as only their means act on it.
  std::vector<double> sides;
  /// See FlowState::well_heads(); the same on all ranks. An iterate without them opens no fracture
  /// at a well's bore.
  std::vector<double> wells{};
  /// With automatic storage, by ascending side. They follow from the rest, so iterates need none.
  std::vector<ThinFront> fronts{};
  /// Mostly empty. The values of added equations that act on flow or mechanics, scaled like heads:
  /// for each, those of the rock cells and then of the fracture cells.
  std::vector<double> added{};

  /// this ← own_factor · this + factor · other
  void combine(double own_factor, double factor, const Heads& other) {
    if (wells.empty())
      wells = other.wells;
    if (added.empty())
      added = other.added;
    for (const auto part :
         {&Heads::rock, &Heads::fractures, &Heads::sides, &Heads::wells, &Heads::added}) {
      // From the ends, as either may lack the rock's sides.
      const std::size_t n = std::min((this->*part).size(), (other.*part).size());
      double* own = (this->*part).data() + (this->*part).size() - n;
      const double* theirs = (other.*part).data() + (other.*part).size() - n;
      for (std::size_t i = 0; i < n; ++i)
        own[i] = own_factor * own[i] + factor * theirs[i];
    }
  }
};

/// What the flow and the couplers need to know of the mechanics.
struct Deformation {
  std::vector<double> rock_volume_strain;     ///< div u
  std::vector<double> fracture_volume_strain; ///< Div u, of the layer
  std::vector<double> aperture;               ///< m
  std::vector<double> contact_pressure;       ///< Pa
  std::vector<double> closed;  ///< The share of a cell that is in contact, from 0 to 1.
  std::vector<double> held;    ///< The share of its corners that any contact holds.
  std::vector<double> sliding; ///< The share that is at the limit of friction.

  std::vector<double> contact_compliance; ///< Of a closure law, at the present pressure [m/Pa].

  /// By rock cell; see RockState. They are empty unless the rock's conductivity depends on them.
  std::vector<double> mean_stress{}, von_mises_stress{};
};

/// β [1/m], by local cell: a storativity that acts on the change of head between iterations. It
/// stands in for the deformation that the change will cause, and vanishes from the converged
/// result.
struct Stabilization {
  std::vector<double> rock;
  std::vector<double> fractures;
};

} // namespace fissura
