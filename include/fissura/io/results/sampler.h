#pragma once

#include <fissura/discretization/spaces/point_values.h>
#include <fissura/io/results/output_options.h>

#include <cmath>

namespace fissura {

/// The solution at one point: the values of its cell, and the interpolated displacement.
/// What does not apply, or lies outside the mesh, is NaN.
struct Sample {
  static constexpr double none = std::numeric_limits<double>::quiet_NaN();

  double pressure_head = none;
  std::array<double, 3> displacement{none, none, none};
  double aperture = none;
  double pressure = none;
  double piezometric_head = none;
  double contact_pressure = none;
  double slip = none;           ///< Its length.
  double shear_traction = none; ///< Its length.
  double slip_tendency = none;
  double state = none; ///< The number of its ContactState.
};

/// Samples solutions at fixed points.
template <int dim>
class Sampler {
public:
  /// Collective; all ranks pass the same points.
  Sampler(const Mesh<dim>& mesh, const std::vector<Point>& points, Medium medium = Medium::rock)
      : medium_(medium), locations_(locate(mesh, points, medium)) {}

  bool is_inside(Index point) const { return locations_[point].found; }

  /// Collective. All ranks get all samples.
  std::vector<Sample> operator()(const Solution<dim>& solution) const {
    return detail::shared_values(locations_, Sample(), solution.mesh().comm,
                                 [&](const Location& at) { return sample(solution, at); });
  }

  /// Collective. The same for the first component of a field.
  std::vector<double> operator()(const Solution<dim>& solution, const OutputField& field) const {
    return detail::shared_values(locations_, Sample::none, solution.mesh().comm,
                                 [&](const Location& at) {
                                   std::array<double, 9> values{Sample::none};
                                   if (field.is_in(medium_))
                                     field.evaluate(solution, medium_, at.cell, values.data());
                                   return values[0];
                                 });
  }

private:
  Sample sample(const Solution<dim>& solution, const Location& at) const {
    Sample result;
    result.pressure_head = solution.pressure_head(medium_, at.cell);
    result.pressure = solution.pressure(medium_, at.cell);
    result.piezometric_head = solution.piezometric_head(medium_, at.cell);
    if (medium_ == Medium::fracture)
      result.aperture = solution.aperture(at.cell);
    if (!solution.model().has_mechanics())
      return result;
    std::copy_n(components_of(solution.displacement(medium_, at)), 3, result.displacement.begin());
    if (medium_ == Medium::fracture) {
      result.contact_pressure = solution.contact_pressure(at.cell);
      result.slip = solution.slip(at.cell).norm();
      result.shear_traction = solution.shear_traction(at.cell).norm();
      result.slip_tendency = solution.slip_tendency(at.cell);
      result.state = static_cast<int>(solution.contact_state(at.cell));
    }
    return result;
  }

  Medium medium_;
  std::vector<Location> locations_;
};

} // namespace fissura
