#pragma once

#include <fissura/discretization/discrete_model.h>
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
  Vec<3> axis; ///< Unit, in the mesh's axes.
};

/// Collective. Those of this rank's cells, for all wells. Throws InputError for a well that is open
/// to nothing. It is defined in perforation.templates.h.
template <int dim>
std::vector<Perforation<dim>> perforate(const DiscreteModel<dim>& problem);

namespace detail {

/// In the mesh's axes; a 2D mesh lies in z = 0.
template <int dim>
Vec<3> in_space(const Vec<dim>& x) {
  return Frame().to_world(x);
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
  return path;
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
