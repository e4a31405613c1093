#include "cell_sizes.h"

#include "../cell_estimate.h"
#include "gmsh_nodes.h"

namespace fissura::detail {
namespace {

constexpr double fracture_grading = 0.5;

} // namespace

CellSizes::CellSizes(const GmshJob& job, const GmshGeometry& geometry)
    : job_(job), options_(job.options), dim_(job.domain.dimension()),
      n_fractures_(static_cast<double>(
          std::count_if(job.fractures.begin(), job.fractures.end(),
                        [](const FractureShape& shape) { return !shape.points.empty(); }))),
      least_default_(1e-6 * job.domain.lower.distance(job.domain.upper)) {
  add_fractures();
  add_tips(geometry);
  add_openings();
  add_walls(geometry);
  if (!options_.refinements.empty())
    add_refinements(geometry);
  for (auto& [grading, sources] : sources_)
    fields_.emplace_back(std::move(sources), Bounds({job.domain.lower, job.domain.upper}), grading);
}

double CellSizes::operator()(const Point& x) {
  double size = HUGE_VAL;
  for (SizeField& field : fields_)
    size = std::min(size, field(x));
  for (const FractureShape* plane : growth_planes_)
    size = std::min(size, size_on_growth_plane(*plane, x));
  return size;
}

/// A crack has as many cells across it, however far it has grown.
double CellSizes::size_on_growth_plane(const FractureShape& plane, const Point& x) const {
  const double cells_per_radius = dim_ == 2 ? 8 : 6;
  constexpr double least_share = 0.2;
  const double extent = extent_of(plane) / 2;
  Vec<3> arm = x - *plane.grows_from;
  arm[2] = dim_ == 2 ? 0 : arm[2];
  const Vec<3> normal = plane.normal();
  const double along = (arm - (arm * normal) * normal).norm();
  return (least_share * extent + along) / cells_per_radius +
         (options_.grading > 0 ? options_.grading : fracture_grading) *
             distance_to(plane, normal, x);
}

void CellSizes::add(FractureShape shape, double size, double default_grading) {
  sources_[options_.grading > 0        ? options_.grading
           : options_.follows_geometry ? default_grading
                                       : fracture_grading]
      .push_back({std::move(shape), size});
}

double CellSizes::detail_grading() const {
  return std::min(fracture_grading, (dim_ == 2 ? 0.15 : 0.3) * std::max(1.0, n_fractures_ / 2));
}

double CellSizes::extent_of(const FractureShape& fracture) const {
  return dim_ == 2 ? fracture.measure() : std::sqrt(fracture.measure());
}

void CellSizes::add_fractures() {
  const double cells_across =
      dim_ == 2 ? std::min(20.0, 400 / n_fractures_) : std::min(6.0, std::sqrt(400 / n_fractures_));
  for (const FractureShape& fracture : job_.fractures)
    if (fracture.points.empty())
      continue;
    else if (fracture.grows_from && !options_.fracture_cell_size)
      growth_planes_.push_back(&fracture);
    else if (options_.fracture_cell_size || options_.follows_geometry)
      add(fracture,
          options_.fracture_cell_size.value_or(
              std::max(least_default_, extent_of(fracture) / cells_across)),
          fracture_grading);
}

void CellSizes::add_tips(const GmshGeometry& geometry) {
  // With linear displacements a plane crack is too stiff by 0.9 tip size / length, and by a quarter
  // of the grading squared. In 3D only quadratic ones gain enough from finer tips.
  const double grading = dim_ == 2 ? detail_grading() : fracture_grading;
  const double share = dim_ == 2 ? std::pow(std::max(grading, options_.grading), 2) / 9
                                 : std::sqrt(n_fractures_) / 42;
  const bool is_worth_it = dim_ == 3 ? options_.order == 2
                                     : grading < fracture_grading ||
                                           (!options_.fracture_cell_size && n_fractures_ <= 100);
  if (!options_.tip_cell_size && !(options_.follows_geometry && is_worth_it))
    return;
  for (const auto& [rim, fracture] : geometry.tips) {
    if (job_.fractures[fracture].grows_from) // no front may get there
      continue;
    const double size = options_.tip_cell_size.value_or(
        std::max(least_default_, share * extent_of(job_.fractures[fracture])));
    FractureShape segment = rim;
    if (dim_ == 2)
      segment.points.push_back(rim.points[0] + Vec<3>({0.01 * size, 0, 0}));
    add(segment, size, grading);
  }
}

void CellSizes::add_openings() {
  for (const Opening& opening : job_.domain.openings) {
    const auto& p = opening.profile;
    double perimeter = 0;
    for (std::size_t i = 0; i < p.size(); ++i)
      perimeter += p[i].distance(p[(i + 1) % p.size()]);
    // A long, thin hole would else take millions of cells.
    const double size = opening.cell_size.value_or(
        std::max(perimeter / (dim_ == 2 ? 32 : 16), opening.extrusion.norm() / 250));
    for (std::size_t i = 0; i < p.size() && (opening.cell_size || options_.follows_geometry); ++i) {
      const Point &a = p[i], &b = p[(i + 1) % p.size()];
      add(dim_ == 2 ? FractureShape{{a, b}}
                    : FractureShape{{a, b, b + opening.extrusion, a + opening.extrusion}},
          size, opening.cell_size ? detail_grading() : hole_grading());
    }
  }
}

void CellSizes::add_walls(const GmshGeometry& geometry) {
  for (const FractureShape& face : geometry.walls) {
    const auto& p = face.points;
    const double size =
        std::max({p[0].distance(p[1]), p.back().distance(p[0]), p.back().distance(p[1])});
    if (size < 0.7 * options_.cell_size.scalar({p[0]}))
      add(face, size, hole_grading());
  }
}

/// The faces of a first, coarse mesh of the refined boundaries stand in for their curved shapes.
void CellSizes::add_refinements(const GmshGeometry& geometry) {
  std::vector<std::pair<Selector, double>> selectors;
  std::vector<Selection> selections;
  selections.reserve(options_.refinements.size());
  for (const auto& [regions, size] : options_.refinements) {
    selections.push_back({regions, {}, "mesh.refine"});
    selectors.emplace_back(Selector(selections.back(), geometry.regions, {dim_ - 1}), size);
  }
  gmsh::model::mesh::generate(dim_ - 1);
  const GmshNodes nodes(job_.origin);
  CellEstimate estimate(job_.domain, options_);
  for (const auto& [entity, label] : geometry.labels)
    for (const auto& [selector, size] : selectors)
      if (selector.has_label(label))
        for (const FractureShape& face : nodes.shapes_of(entity)) {
          add(face, size, detail_grading());
          estimate.add_wall("the cell_size in mesh.refine", face.measure(), size);
        }
  estimate.check();
  gmsh::model::mesh::clear();
}

} // namespace fissura::detail
