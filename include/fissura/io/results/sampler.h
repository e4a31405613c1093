#pragma once

#include <fissura/discretization/spaces/linear_fit.h>
#include <fissura/discretization/spaces/point_values.h>
#include <fissura/io/results/output_options.h>

#include <cmath>

namespace fissura {

/// The solution at one point: the values of its cell, or of a fit around it, and the interpolated
/// displacement. What does not apply, or lies outside the mesh, is NaN.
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
  /// Collective; all ranks pass the same points. If it `interpolates`, it refers to the mesh.
  Sampler(const Mesh<dim>& mesh, const std::vector<Point>& points, Medium medium = Medium::rock,
          bool interpolates = false)
      : medium_(medium), locations_(locate(mesh, points, medium)) {
    if (!interpolates || points.empty())
      return;
    patches_.emplace(mesh, medium);
    is_outer_.resize(mesh.trace_layout.n_local());
    for (const auto& face : mesh.boundary)
      is_outer_[face.trace] = 1;
  }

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
                                   if (solution.added_values().count(field.name()) != 0)
                                     return added_at(solution, field.name(), at);
                                   std::array<double, 9> values{Sample::none};
                                   if (field.is_in(medium_))
                                     field.evaluate(solution, medium_, at.cell, values.data());
                                   return values[0];
                                 });
  }

  /// Collective. The same for an added equation.
  std::vector<double> added(const Solution<dim>& solution, const std::string& name) const {
    return detail::shared_values(locations_, Sample::none, solution.mesh().comm,
                                 [&](const Location& at) { return added_at(solution, name, at); });
  }

private:
  /// Of the values `of(cell)`. It stays within the range of the patch's and of the `others`.
  template <class Values>
  double value_at(const Solution<dim>& solution, const Location& at, const Values& of,
                  const std::vector<double>& others = {}) const {
    if (!patches_ || solution.is_excavated(medium_, at.cell))
      return of(at.cell);
    auto fit = detail::LinearFit<dim>(solution.problem(), *patches_, at.cell)(of);
    for (const double value : others) {
      fit.lowest = std::min(fit.lowest, value);
      fit.highest = std::max(fit.highest, value);
    }
    return std::clamp(
        of(at.cell) + fit.gradient * (position_of(solution.mesh(), at) - patches_->centre(at.cell)),
        fit.lowest, fit.highest);
  }

  Vec<dim> position_of(const Mesh<dim>& mesh, const Location& at) const {
    const auto within = [&](const auto& corners) {
      Vec<dim> x = corners[0];
      for (Index i = 1; i < count(corners); ++i)
        x += at.weights[i] * (corners[i] - corners[0]);
      return x;
    };
    return medium_ == Medium::rock ? within(mesh.corners(mesh.rock[at.cell].nodes))
                                   : within(mesh.corners(mesh.fractures[at.cell].nodes));
  }

  double added_at(const Solution<dim>& solution, const std::string& name,
                  const Location& at) const {
    return value_at(solution, at, [&](Index c) { return solution.added(name, medium_, c); });
  }

  /// At a boundary, the heads on the cell's sides reach beyond those of the cells.
  double head_at(const Solution<dim>& solution, const Location& at) const {
    const Mesh<dim>& mesh = solution.mesh();
    const std::vector<double>& traces = solution.flow_state().traces;
    const int n = medium_ == Medium::rock ? dim + 1 : dim;
    std::vector<double> sides;
    for (int i = 0; i < n && patches_ && !traces.empty(); ++i)
      sides.push_back(
          traces[medium_ == Medium::rock ? mesh.rock[at.cell].traces[i]
                                         : mesh.edges[mesh.fractures[at.cell].edges[i]].trace]);
    const Heads& heads = solution.flow_state().heads;
    const auto of_cell = [&](Index c) {
      return (medium_ == Medium::rock ? heads.rock : heads.fractures)[c];
    };
    if (sides.empty() || solution.is_excavated(medium_, at.cell))
      return value_at(solution, at, of_cell);
    // On an outer face, the head there is known best.
    for (int i = 0; i <= dim && medium_ == Medium::rock; ++i)
      if (at.weights[i] < 1e-6 && is_outer_[mesh.rock[at.cell].traces[i]] != 0) {
        const auto fit = detail::LinearFit<dim>(solution.problem(), *patches_, at.cell)(of_cell);
        return sides[i] +
               fit.gradient *
                   (position_of(mesh, at) -
                    centroid(mesh.corners(detail::without(mesh.rock[at.cell].nodes, i))));
      }
    return value_at(solution, at, of_cell, sides);
  }

  Sample sample(const Solution<dim>& solution, const Location& at) const {
    Sample result;
    const auto here = [&](const auto& of) { return value_at(solution, at, of); };
    const Mesh<dim>& mesh = solution.mesh();
    const CellProperties<dim>& p = solution.problem().materials.of(medium_, at.cell);
    const double elevation =
        patches_ && !p.is_excavated
            ? solution.model().elevation(mesh.site_at(position_of(mesh, at), {}, 0))
            : p.elevation;
    result.piezometric_head =
        std::max(head_at(solution, at), p.lowest_head + (elevation - p.elevation));
    result.pressure_head = result.piezometric_head - elevation;
    result.pressure = solution.model().specific_weight() * result.pressure_head;
    if (medium_ == Medium::fracture)
      result.aperture = here([&](Index c) { return solution.aperture(c); });
    if (!solution.model().has_mechanics())
      return result;
    std::copy_n(components_of(solution.displacement(medium_, at)), 3, result.displacement.begin());
    if (medium_ == Medium::fracture) {
      result.contact_pressure = here([&](Index c) { return solution.contact_pressure(c); });
      result.slip = here([&](Index c) { return solution.slip(c).norm(); });
      result.shear_traction = here([&](Index c) { return solution.shear_traction(c).norm(); });
      result.slip_tendency = solution.slip_tendency(at.cell);
      result.state = static_cast<int>(solution.contact_state(at.cell));
    }
    return result;
  }

  Medium medium_;
  std::vector<Location> locations_;
  std::optional<detail::CellPatches<dim>> patches_;
  std::vector<char> is_outer_; ///< By trace, if it interpolates.
};

} // namespace fissura
