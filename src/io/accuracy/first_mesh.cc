#include "first_mesh.h"

#include "../../network/shape_geometry.h"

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

/// A segment, and the cell sizes on it in the rock and in fractures.
struct FineSpot {
  Point from, to;
  std::array<double, 2> sizes;

  double distance_to(const Point& x) const {
    const Vec<3> span = to - from;
    const double along =
        span.norm_square() > 0 ? std::clamp((x - from) * span / span.norm_square(), 0.0, 1.0) : 0;
    return x.distance(from + along * span);
  }
};

/// Nothing for coordinates that do not fit, which the simulation refuses with their place.
std::optional<Point> point_in(const MeshData& mesh, const std::vector<double>& given) {
  if (given.size() == 3)
    return Point(given[0], given[1], given[2]);
  const Bounds box(mesh.points);
  if (given.size() != 2 || mesh.dimension() != 2)
    return std::nullopt;
  const Vec<3> extent = box.upper - box.lower;
  const int flat = extent[2] <= std::min(extent[0], extent[1]) ? 2 : extent[1] <= extent[0] ? 1 : 0;
  Point point = box.lower;
  point[flat == 0 ? 1 : 0] = given[0];
  point[flat == 2 ? 1 : 2] = given[1];
  return point;
}

std::vector<FineSpot> fine_spots(const Case& description, const MeshData& mesh) {
  std::vector<FineSpot> spots;
  for (const Well& well : description.model.wells) {
    std::vector<Point> path;
    double length = 0;
    for (const auto& given : well.path)
      if (const auto point = point_in(mesh, given)) {
        length += path.empty() ? 0 : path.back().distance(*point);
        path.push_back(*point);
      }
    // Cells cost by the metre along a bore, but only by the halving around a point.
    const double in_rock =
        well.open_to == Well::OpenTo::fractures ? HUGE_VAL : std::max(2 * well.radius, length / 2);
    const double in_fractures = mesh.dimension() == 2 ? in_rock : 32 * well.radius;
    for (Index i = count(path) > 1 ? 1 : 0; i < count(path); ++i)
      spots.push_back({path[std::max(i - 1, 0)], path[i], {in_rock, in_fractures}});
  }
  const std::vector<FineSpot> bores = spots;
  for (const Probe& probe : description.output.probes)
    if (const auto point = point_in(mesh, probe.at); point && !bores.empty()) {
      FineSpot spot{*point, *point, {HUGE_VAL, HUGE_VAL}};
      const int medium = static_cast<int>(probe.medium);
      for (const FineSpot& bore : bores)
        spot.sizes[medium] =
            std::min(spot.sizes[medium], std::max(bore.distance_to(*point) / 2, bore.sizes[1]));
      spots.push_back(spot);
    }
  return spots;
}

/// Whether the element is a face that the model may take for a fracture, and not a boundary's.
std::vector<char> fracture_labels_in(const Case& description, const MeshData& mesh) {
  std::vector<char> is_fracture(mesh.regions.labels.size());
  for (const Selection& entry : description.model.fractures)
    if (!entry.regions.empty()) {
      const Selector selector(entry, mesh.regions, {mesh.dimension() - 1});
      for (Index label = 0; label < count(is_fracture); ++label)
        is_fracture[label] |= selector.has_label(label) ? 1 : 0;
    }
  return is_fracture;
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
  return share * description.accuracy.tolerance;
}

void prepare_first_mesh(const Case& description, Index n_fractures, Domain& domain,
                        MeshingOptions& options) {
  for (Opening& opening : domain.openings)
    if (opening.stands_for_circle)
      round_off(opening, description.accuracy.tolerance);
  if (has_stated_sizes(description.mesh))
    return;
  options.order = 1;
  // A zone that `where` selects must not fall between the cells.
  const std::vector<RockMaterial>& rock = description.model.rock;
  const bool has_zones = std::any_of(rock.begin(), rock.end(), [](const RockMaterial& entry) {
    return entry.where.is_set() || (entry.excavated.is_set() && entry.excavated.depends_on_place());
  });
  if (domain.file.empty() && domain.dimension() == 3 && !has_zones &&
      order_for(description, n_fractures, 0) == 2)
    options.cell_size = domain.lower.distance(domain.upper) / 7;
}

std::vector<Halvings> refine_at_wells(const Case& description, MeshData& mesh) {
  constexpr int most_rounds = 60;
  const std::vector<FineSpot> spots = fine_spots(description, mesh);
  const int mesh_dim = mesh.dimension();
  const double grading = mesh_dim == 2 ? 0.8 : 1.5;
  const std::vector<char> is_fracture = fracture_labels_in(description, mesh);
  std::vector<Halvings> rounds;
  for (bool has_marks = !spots.empty();
       has_marks && count(rounds) < most_rounds &&
       4 * count(mesh.elements[mesh_dim]) < description.accuracy.max_cells;) {
    has_marks = false;
    Halvings halvings;
    for (const int dim : {mesh_dim - 1, mesh_dim})
      for (const MeshData::Element& element : mesh.elements[dim]) {
        double longest = 0;
        for (int i = 1; i <= dim; ++i)
          for (int j = 0; j < i; ++j)
            longest = std::max(longest, mesh.points[element.vertices[i]].distance(
                                            mesh.points[element.vertices[j]]));
        const Point centre = mesh.centre(element, dim);
        const bool is_coarse =
            (dim == mesh_dim ||
             (element.tag.label != no_index && is_fracture[element.tag.label] != 0)) &&
            std::any_of(spots.begin(), spots.end(), [&](const FineSpot& spot) {
              return longest > spot.sizes[mesh_dim - dim] + grading * spot.distance_to(centre);
            });
        halvings[dim].push_back(is_coarse ? 1 : 0);
        has_marks |= is_coarse;
      }
    if (has_marks)
      bisect(mesh, rounds.emplace_back(std::move(halvings)));
  }
  return rounds;
}

} // namespace fissura::detail
