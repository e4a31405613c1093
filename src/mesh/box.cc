#include <fissura/mesh/box.h>

#include <fissura/base/errors.h>
#include <fissura/mesh/simplex.h>

#include <algorithm>
#include <map>
#include <set>

namespace fissura {
namespace {

using BoxFace = std::vector<Index>;

/// The distinct faces of the rock all of whose vertices are marked.
std::set<BoxFace> faces_among(const MeshData& data, const std::function<bool(const Point&)>& mark) {
  std::vector<bool> marked(data.points.size());
  std::transform(data.points.begin(), data.points.end(), marked.begin(), mark);
  const int dim = data.dimension();
  std::set<BoxFace> faces;
  BoxFace face;
  for (const auto& cell : data.elements[dim]) {
    face.clear();
    std::copy_if(cell.vertices.begin(), cell.vertices.begin() + dim + 1, std::back_inserter(face),
                 [&](Index vertex) { return marked[vertex]; });
    if (count(face) == dim)
      faces.insert(face);
  }
  return faces;
}

/// Kuhn's triangulation: one simplex per order in which to walk the axes across a cube.
std::vector<Index> kuhn_simplices(const std::array<int, 3>& cells, int dim) {
  const std::array<Index, 3> stride{1, cells[0] + 1, (cells[0] + 1) * (cells[1] + 1)};
  std::vector<Index> connectivity;
  for (int k = 0; k < std::max(cells[2], 1); ++k)
    for (int j = 0; j < cells[1]; ++j)
      for (int i = 0; i < cells[0]; ++i) {
        std::vector<int> walk{0, 1, 2};
        walk.resize(dim);
        do {
          connectivity.push_back(i + j * stride[1] + k * stride[2]);
          for (const int axis : walk)
            connectivity.push_back(connectivity.back() + stride[axis]);
        } while (std::next_permutation(walk.begin(), walk.end()));
      }
  return connectivity;
}

void add_box_fractures(MeshData& data, const std::vector<FractureShape>& fractures,
                       double tolerance) {
  const int dim = data.dimension();
  std::map<std::string, Index> labels;
  for (Index id = 1; id <= count(fractures); ++id) {
    const FractureShape& shape = fractures[id - 1];
    const std::string name = concat("Fracture ", id, " ('", shape.region, "')");
    shape.check(dim, name);
    if (labels.count(shape.region) == 0)
      labels[shape.region] = data.regions.add(dim - 1, shape.region);

    const Vec<3> normal = shape.normal();
    double covered = 0;
    for (const BoxFace& face : faces_among(data, [&](const Point& x) {
           return std::abs(normal * (x - shape.points[0])) < tolerance;
         })) {
      MeshData::Element element;
      FractureShape piece;
      for (int k = 0; k < dim; ++k)
        piece.points.push_back(data.points[element.vertices[k] = face[k]]);
      if (!shape.contains(data.centre(element, dim - 1), tolerance))
        continue;
      covered += piece.measure();
      element.tag = {labels[shape.region], no_index, data.n_elements() + 1};
      data.set_value(element.tag, "fracture_id", {static_cast<double>(id)});
      if (shape.width)
        data.set_value(element.tag, "width", {*shape.width});
      data.elements[dim - 1].push_back(element);
    }
    if (std::abs(covered - shape.measure()) > 1e-6 * shape.measure())
      throw InputError(name + " does not consist of faces of the grid. Move it onto grid planes "
                              "within the box, or mesh with a cell size instead of cell counts.");
  }
}

} // namespace

MeshData make_box(const Point& lower, const Point& upper, const std::vector<int>& cells,
                  const std::vector<FractureShape>& fractures) {
  const int dim = count(cells);
  if (dim != 2 && dim != 3)
    throw InputError("A box needs two or three cell counts.");
  std::array<int, 3> n{};
  double n_cells = dim == 2 ? 2 : 6, spacing = (upper - lower).norm();
  for (int d = 0; d < dim; ++d) {
    if (cells[d] < 1 || !(upper[d] > lower[d]))
      throw InputError("A box needs at least one cell and a positive length along each axis.");
    n[d] = cells[d];
    n_cells *= n[d];
    spacing = std::min(spacing, (upper[d] - lower[d]) / n[d]);
  }
  if (n_cells > max_mesh_entities)
    throw InputError(
        concat("A box of ", n_cells, " cells exceeds the limit of ", max_mesh_entities, "."));

  MeshData data;
  for (int k = 0; k <= n[2]; ++k)
    for (int j = 0; j <= n[1]; ++j)
      for (int i = 0; i <= n[0]; ++i) {
        Point& point = data.points.emplace_back(lower);
        for (int d = 0; d < dim; ++d)
          point[d] += (upper[d] - lower[d]) * std::array{i, j, k}[d] / n[d];
      }
  data.add_region("rock", dim, kuhn_simplices(n, dim));

  const double tolerance = 1e-6 * spacing;
  for (int d = 0; d < dim; ++d)
    for (const bool is_upper : {false, true}) {
      std::vector<Index> connectivity;
      for (const BoxFace& face : faces_among(data, [&](const Point& x) {
             return std::abs(x[d] - (is_upper ? upper : lower)[d]) < tolerance;
           }))
        connectivity.insert(connectivity.end(), face.begin(), face.end());
      data.add_region(detail::box_side_name(d, is_upper), dim - 1, connectivity);
    }
  add_box_fractures(data, fractures, tolerance);
  return data;
}

} // namespace fissura
