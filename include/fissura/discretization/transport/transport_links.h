#pragma once

#include <fissura/discretization/transport/bounds.h>
#include <fissura/discretization/transport/wall_front.h>
#include <fissura/mesh/point_location.h>

namespace fissura::detail {

/// The fluxes of a transported quantity over one step, as affine functions of the cells' values u
/// and gradients g. Flows are times the carrier.
///
/// A side's conduction is t (u + s·g − u_side), with s the way along the side that the two-point
/// flux misses. A gradient fits the values on the sides, each at the point where the mean of its
/// cells, weighted with t, is exact. So a field that is linear in each material is reproduced.
template <int dim>
struct TransportLinks {
  /// Of one side of a link.
  struct End {
    Index node = no_index;
    Index side = no_index; ///< Side::index(), unless what the flow carries there is always upwind.
    Vec<dim> skew;         ///< The flux out of it gains skew · g.
    Vec<dim> pull;         ///< Its gradient gains this times the rise towards the other end.
  };

  /// From `from` to `to`: conductance · (u_from − u_to) + flow · u_upwind, and the skews' terms.
  struct Link {
    End from, to;
    double conductance = 0, flow = 0;
  };

  /// Out of a cell, to a given value: as above, plus `flux`.
  struct Outlet {
    End from;
    Index outlet; ///< See Model::outlet_names(); no_index for a source of fluid.
    double conductance = 0, flow = 0, value = 0, flux = 0;
  };

  /// What a front adds to a link or an outlet whatever the values are.
  struct Front {
    WallFront front;
    Index node, other; ///< The second is no_index at an outlet, whose `value` then stands in.
    double value;
    Medium medium; ///< Of the cell that keeps its state, and the place there.
    Index first;
    double flux; ///< From `node`; at an outlet it is part of that one's.
  };

  std::vector<Link> links;
  std::vector<Outlet> outlets;
  std::vector<Front> fronts;
  std::vector<Vec<dim>> given_gradients; ///< By node: the part that does not depend on the values.
  ValueBounds bounds;                    ///< Of this rank's outlets.
};

} // namespace fissura::detail
