#include "first_mesh.h"

namespace fissura::detail {
namespace {

bool has_stated_sizes(const MeshSource& source) {
  const MeshingOptions& sizes = source.meshing;
  const std::vector<Opening>& openings = source.domain.openings;
  return source.data || !source.file.empty() || !source.cells.empty() || sizes.cell_size.is_set() ||
         sizes.fracture_cell_size || sizes.tip_cell_size || !sizes.refinements.empty() ||
         std::any_of(openings.begin(), openings.end(),
                     [](const Opening& opening) { return opening.cell_size.has_value(); });
}

/// A polygon of n sides lacks (2/3) (π/n)² of its circle's area.
void round_off(Opening& opening, double tolerance) {
  constexpr Index most_sides = 256;
  std::vector<Point>& profile = opening.profile;
  const Point centre = (profile[0] + profile[profile.size() / 2]) / 2;
  while (2 * std::pow(pi / count(profile), 2) / 3 > tolerance / 4 && count(profile) < most_sides) {
    std::vector<Point> finer;
    for (std::size_t i = 0; i < profile.size(); ++i) {
      const Vec<3> middle = (profile[i] - centre) + (profile[(i + 1) % profile.size()] - centre);
      finer.insert(finer.end(),
                   {profile[i], centre + centre.distance(profile[i]) / middle.norm() * middle});
    }
    profile = std::move(finer);
  }
}

} // namespace

bool refines_mesh(const Case& description) {
  const Accuracy::Control control = description.accuracy.control;
  return control == Accuracy::Control::any_mesh ||
         (control == Accuracy::Control::automatic && !has_stated_sizes(description.mesh));
}

int order_for(const Case& description, Index n_fractures, GlobalIndex n_cells) {
  constexpr Index most_fractures = 150;
  const SolverOptions::Mechanics& given = description.solver.mechanics;
  if (!description.model.has_mechanics())
    return 1;
  if (given.order != 0)
    return given.order;
  if (description.model.has_plastic_rock())
    return 2;
  const bool pays = n_fractures <= most_fractures &&
                    n_cells <= std::max(description.accuracy.max_cells, Accuracy().max_cells);
  return pays && description.accuracy.control != Accuracy::Control::as_given &&
                 given.constraints == ContactConstraints::node
             ? 2
             : 1;
}

std::optional<double> step_tolerance(const Case& description, int pass) {
  const Schedule& schedule = description.schedule;
  if (schedule.tolerance ||
      (description.accuracy.control == Accuracy::Control::as_given && !schedule.reports_all_steps))
    return schedule.tolerance;
  // It falls with the mesh's error, so that two passes differ by both.
  const double share = pass == 0 ? 1.0 / 12 : std::max(std::pow(0.43, pass - 1) / 3, 1.0 / 100);
  // A crack that passes several cells in a step gets too far.
  const double for_fronts = description.model.has_intact_surfaces() && pass > 0 ? 0.4 : 1;
  return for_fronts * share * description.accuracy.tolerance;
}

void prepare_first_mesh(const Case& description, Index n_fractures, Domain& domain,
                        MeshingOptions& options) {
  for (Opening& opening : domain.openings)
    if (opening.stands_for_circle)
      round_off(opening, description.accuracy.tolerance);
  if (has_stated_sizes(description.mesh))
    return;
  options.order = 1;
  if (domain.file.empty() && domain.dimension() == 3 && order_for(description, n_fractures, 0) == 2)
    options.cell_size = domain.lower.distance(domain.upper) / 7;
}

} // namespace fissura::detail
