#include "cell_estimate.h"

#include <fissura/base/errors.h>
#include <fissura/base/size_limits.h>
#include <fissura/base/text.h>

#include <queue>

namespace fissura::detail {
namespace {

/// Gmsh's cells per cube or square of the cell size.
double cells_per_cube(int dim) {
  return dim == 2 ? 2.3 : 4.5;
}

} // namespace

void CellEstimate::add_bulk() {
  struct Box {
    double cells;
    Point centre;
    Vec<3> span;
    bool operator<(const Box& other) const { return cells < other.cells; }
  };
  const auto box_at = [&](const Point& centre, const Vec<3>& span) {
    double size = 0;
    try {
      size = options_.cell_size.scalar({centre});
    } catch (const InputError&) {
      // The point may lie outside the rock. If not, the mesher reports the value.
    }
    double cells = size > 0 ? cells_per_cube(dim_) : 0;
    for (int d = 0; d < dim_ && size > 0; ++d)
      cells *= span[d] / size;
    return Box{std::min(cells, 1e100), centre, span};
  };
  // Halving the fullest box again and again also sees through a size that is tiny at one point.
  std::priority_queue<Box> boxes;
  boxes.push(
      box_at(domain_.lower + 0.5 * (domain_.upper - domain_.lower), domain_.upper - domain_.lower));
  for (int split = 0; split < 2000 && (split < 1 || boxes.top().cells > 1000); ++split) {
    const Box box = boxes.top();
    boxes.pop();
    for (int corner = 0; corner < 1 << dim_; ++corner) {
      Point centre = box.centre;
      for (int d = 0; d < dim_; ++d)
        centre[d] += ((corner >> d & 1) != 0 ? 0.25 : -0.25) * box.span[d];
      boxes.push(box_at(centre, box.span / 2));
    }
  }
  const double filled = domain_.file.empty() ? 1 : 0.1; // of a domain's bounding box, at least
  for (; !boxes.empty(); boxes.pop())
    cells_["mesh.cell_size"] += filled * boxes.top().cells;
}

void CellEstimate::add_wall(const std::string& key, double measure, double size) {
  // ∫ dx / (size + grading x)^dim
  cells_[key] +=
      cells_per_cube(dim_) * measure / std::pow(size, dim_ - 1) / ((dim_ - 1) * grading());
}

void CellEstimate::add_features(const std::vector<FractureShape>& fractures) {
  // Of the outline within the domain's box.
  const auto clamped = [&](FractureShape shape) {
    for (Point& point : shape.points)
      for (int d = 0; d < 3; ++d)
        point[d] = std::clamp(point[d], domain_.lower[d], domain_.upper[d]);
    return shape;
  };
  const auto perimeter_of = [](const std::vector<Point>& p) {
    double length = 0;
    for (std::size_t i = 0; i < p.size(); ++i)
      length += p[i].distance(p[(i + 1) % p.size()]);
    return length;
  };
  for (const FractureShape& whole : fractures) {
    const FractureShape fracture = clamped(whole);
    if (options_.fracture_cell_size) // one side only, as neighbours share their layers
      add_wall("mesh.fracture_cell_size", fracture.measure(), *options_.fracture_cell_size);
    if (options_.tip_cell_size && dim_ == 3 && fracture.points == whole.points)
      cells_["mesh.tip_cell_size"] += cells_per_cube(dim_) * pi * perimeter_of(fracture.points) /
                                      (*options_.tip_cell_size * grading() * grading());
  }
  for (const Opening& opening : domain_.openings)
    if (opening.cell_size)
      add_wall("the cell_size of the opening '" + opening.name + "'",
               perimeter_of(clamped({opening.profile}).points) *
                   (dim_ == 2 ? 1
                              : std::min(opening.extrusion.norm(),
                                         domain_.lower.distance(domain_.upper) / 2)),
               *opening.cell_size);
}

void CellEstimate::check() const {
  constexpr double gmsh_bytes_per_cell = 400;
  const auto most =
      std::max_element(cells_.begin(), cells_.end(),
                       [](const auto& a, const auto& b) { return a.second < b.second; });
  if (most != cells_.end())
    refuse_too_many_cells(most->second, std::max(gmsh_bytes_per_cell, options_.bytes_per_cell),
                          memory_of_process(), "The mesh would have",
                          "Raise " + most->first + ". Is a unit missing?");
}

} // namespace fissura::detail
