#pragma once

#include <fissura/base/errors.h>
#include <fissura/base/segments.h>
#include <fissura/discretization/discrete_model.h>
#include <fissura/discretization/flow/wells/interference.h>
#include <fissura/mesh/point_location.h>

namespace fissura {

/// Where a well is open to one cell. The flow into that cell is
///
///     q = shape · k · (h_well − Σ weight_i · h_side_i),
///
/// with k the transmissivity of a fracture cell, or the conductivity of a rock cell across `axis`.
template <int dim>
struct Perforation {
  Index well;
  Medium medium;
  Index cell;                          ///< Local and owned.
  std::array<double, dim + 1> weights; ///< By side. They sum to 1.
  double shape;
  Vec<3> axis;                  ///< Unit, in the mesh's axes.
  double share = 0;             ///< See Cut::share; 0 unless the flow is radial.
  std::array<Vec<3>, 2> ends{}; ///< Of the axis within the cell.
  Index section = no_index;     ///< Among sections_of() the wells, if its own has stages.
  double distance = 0;          ///< Along the well's path [m].
};

template <int dim>
struct Perforations {
  std::vector<Perforation<dim>> own;                ///< Of this rank's cells.
  std::vector<detail::LinkPair> mutual_resistances; ///< Of all ranks; see WellInterference.
};

/// Collective. For all wells. Throws InputError for one that is open to nothing, unless its rock
/// has been excavated since the start. These two are defined in perforation.templates.h.
template <int dim>
Perforations<dim> perforate(const DiscreteModel<dim>& problem);

/// Collective. The owned fracture cells that a well cuts, whether it is open to them or not.
template <int dim>
std::vector<Index> fractures_cut_by(const DiscreteModel<dim>& problem, Index well);

namespace detail {

/// In the mesh's axes; a 2D mesh lies in z = 0.
template <int dim>
Vec<3> in_space(const Vec<dim>& x) {
  return Frame().to_world(x);
}

/// Douglas and Peucker's: the few points whose line stays within `tolerance` of all.
template <int dim>
std::vector<Vec<dim>> simplified(const std::vector<Vec<dim>>& path, double tolerance) {
  std::vector<Vec<dim>> kept(path.begin(), path.begin() + std::min(count(path), 1));
  std::vector<Index> ends(count(path) > 1 ? 1 : 0, count(path) - 1);
  for (Index first = 0; !ends.empty();) {
    std::pair farthest(tolerance, no_index);
    for (Index i = first + 1; i < ends.back(); ++i)
      farthest =
          std::max(farthest, {distance_to_segment(path[i], path[first], path[ends.back()]), i});
    if (farthest.second != no_index) {
      ends.push_back(farthest.second);
    } else {
      kept.push_back(path[first = ends.back()]);
      ends.pop_back();
    }
  }
  return kept;
}

/// The path in the mesh's axes. Throws InputError for a point that does not fit the mesh.
template <int dim>
std::vector<Vec<dim>> path_of(const Well& well, const Frame& frame) {
  std::vector<Vec<dim>> path;
  for (const std::vector<double>& given : well.path) {
    if (given.size() != 3 && given.size() != dim)
      throw InputError(well.description() + " needs 3 coordinates for each point of its path.");
    Vec<dim> x;
    for (int d = 0; d < dim; ++d)
      x[d] = given[given.size() == dim ? d : frame.axes[d]];
    if (!std::isfinite(x.norm()))
      throw InputError(well.description() + " has a point that is not finite.");
    if (path.empty() || x != path.back())
      path.push_back(x);
  }
  if (dim == 3 && path.size() < 2)
    throw InputError(well.description() + " has a path of no length. In 3D it needs two points.");
  // Each piece is calibrated on the cells around it, so a survey's many points would be costly.
  return simplified(path, well.radius / 4);
}

/// The geometric mean of a conductivity in the plane across a unit `axis`.
template <int dim>
double conductivity_across(const SymTensor<dim>& k, [[maybe_unused]] const Vec<3>& axis) {
  if constexpr (dim == 2)
    return std::sqrt(dealii::determinant(k));
  else
    return std::sqrt(dealii::determinant(k) * (axis * (dealii::invert(k) * axis)));
}

} // namespace detail
} // namespace fissura
