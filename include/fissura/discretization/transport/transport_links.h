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
  /// From `from` to `to`: conductance · (u_from − u_to) + flow · u_upwind, plus
  /// skew_conductance · (s_from · g_from − s_to · g_to).
  struct Link {
    Index from, to;
    double conductance = 0, skew_conductance = 0, flow = 0;
  };

  /// Out of a cell: conduction to a given value as above, plus `flux`, and the flow.
  struct Outlet {
    Index node;
    /// Of the water, and of what is conducted. See Model::outlet_names(); no_index for a source of
    /// fluid.
    Index outlet, conductor;
    double flow = 0;
    double inflow = 0, entering = 0; ///< What comes in with a value from outside, and that value.
    double conductance = 0, value = 0, flux = 0;
    Vec<dim> skew{}; ///< Times its conductance.
    Vec<dim> pull{};
  };

  /// Of the two ends of a link.
  template <class T>
  using Ends = std::array<T, 2>;

  /// A skew or a pull. Its rounding moves a linear field by 1e-8 of its rise across a cell, and no
  /// balance at all.
  using Way = dealii::Tensor<1, dim, float>;

  /// A node's gradient is its inverse moment times the sum of its given pull, and of these times
  /// the rises towards the other ends.
  struct Pulls {
    Ends<Index> nodes;
    Ends<Way> ways;
  };

  /// What a front adds to a link or an outlet whatever the values are.
  struct Front {
    WallFront front;
    Index node, other; ///< The second is no_index at an outlet, whose `value` then stands in.
    double value;
    Medium medium; ///< Of the cell that keeps its state, and the place there.
    Index first;
    double flux; ///< From `node`; at an outlet it is part of that one's.
    /// The wall's value less the cell's is `share` times the other's less the cell's, plus `shift`.
    double share = 1, shift = 0;
  };

  /// The first links join two rock cells. Without dispersion there, they outlast a change of the
  /// flows.
  struct Inner {
    std::vector<double> conductances; ///< By link, without flow.
    /// The nodes that the other links add to, each with its moment from these alone.
    std::vector<std::pair<Index, SymTensor<dim>>> open_moments;
    std::vector<Index> other_junctions;
    std::vector<double> conductivity; ///< Of the rock cells. It is empty if they do not last.
    std::vector<Index> excavated;     ///< Excavation::traces
    std::vector<double> interfaces;   ///< interface_sides()
  };

  // By link, and apart, as a pass over them is bound by what it reads.
  std::vector<Link> links;
  std::vector<Ends<Way>> skews;
  std::vector<Pulls> pulls;
  /// Side::index(), unless what the flow carries there is always upwind.
  std::vector<Ends<Index>> sides;

  std::vector<double> interfaces; ///< interface_sides() with the ghosts', or empty.
  Inner inner;
  std::vector<Outlet> outlets;
  std::vector<Front> fronts;
  std::vector<SymTensor<dim>> inverse_moments; ///< By node; right where it is owned.
  std::vector<Vec<dim>> given_pulls;           ///< By node.
  ValueBounds bounds;                          ///< Of this rank's outlets.
};

} // namespace fissura::detail
