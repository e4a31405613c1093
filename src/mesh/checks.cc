#include <fissura/mesh/checks.h>

#include <fissura/base/errors.h>
#include <fissura/mesh/simplex.h>

#include <algorithm>
#include <limits>
#include <map>

namespace fissura::detail {
namespace {

struct Extent {
  Vec<3> size;
  double rounding; ///< Of a coordinate.
};

Extent extent_of_rock(const MeshData& data, int dim) {
  Point lower = data.points[data.elements[dim][0].vertices[0]], upper = lower;
  for (const auto& cell : data.elements[dim])
    for (int i = 0; i <= dim; ++i)
      for (int d = 0; d < 3; ++d) {
        lower[d] = std::min(lower[d], data.points[cell.vertices[i]][d]);
        upper[d] = std::max(upper[d], data.points[cell.vertices[i]][d]);
      }
  return {upper - lower,
          std::numeric_limits<double>::epsilon() * std::max(lower.norm(), upper.norm())};
}

Frame plane_of(const MeshData& data, const Extent& extent) {
  for (const auto& axes : {std::array{0, 1, 2}, std::array{0, 2, 1}, std::array{1, 2, 0}})
    if (extent.size[axes[2]] <= 1e-9 * extent.size.norm() + 4 * extent.rounding)
      return {axes, data.points[data.elements[2][0].vertices[0]][axes[2]], true};
  throw InputError(data.source + " has triangles that do not lie in one coordinate plane, and no "
                                 "tetrahedra. For 3D, mesh the volume and put it in a physical "
                                 "group; for 2D, turn the mesh into the xy, xz or yz plane.");
}

template <int dim>
void check_volumes(const MeshData& data, const Frame& frame, double rounding) {
  for (const auto& cell : data.elements[dim]) {
    std::array<Vec<dim>, dim + 1> corners;
    for (int i = 0; i <= dim; ++i)
      corners[i] = frame.to_mesh<dim>(data.points[cell.vertices[i]]);
    dealii::Tensor<2, dim> edges;
    double largest_side = 0;
    for (int i = 0; i <= dim; ++i) {
      largest_side = std::max(largest_side, area_vector(without(corners, i)).norm());
      if (i > 0)
        edges[i - 1] = corners[i] - corners[0];
    }
    const double least_height = 1e-13 * longest_edge(corners) + 2 * rounding;
    if (std::abs(dealii::determinant(edges)) <= least_height * largest_side)
      throw InputError(concat(data.source, ": ", describe(data, cell, dim),
                              " has zero volume. Remove it or mesh that place again."));
  }
}

void copy_missing_values(MeshData& data, const Tag& from, Tag& to) {
  for (const auto& column : data.values.columns)
    if (const double* values = column.at(from.row))
      data.set_value(to, column.name, {values, values + column.components});
}

} // namespace

std::string describe(const MeshData& data, const MeshData::Element& element, int dim) {
  return concat("element ", element.tag.number, " (region ",
                data.regions.names_of(element.tag.label), ") at ",
                to_text(data.centre(element, dim)));
}

Frame check_cells(const MeshData& data, int dim) {
  if (data.dimension() == 0)
    throw InputError(data.source + " has no triangles or tetrahedra. With physical groups, Gmsh "
                                   "saves only their elements: put the rock in one too.");
  if (data.dimension() != dim)
    throw InputError(concat(data.source, " is ", data.dimension(), "D, not ", dim, "D."));
  for (int d = 0; d <= dim; ++d)
    for (const auto& element : data.elements[d])
      for (int i = 0; i <= d; ++i) {
        const Index vertex = element.vertices[i];
        if (vertex < 0 || vertex >= count(data.points) ||
            !std::isfinite(data.points[vertex].norm_square()))
          throw InputError(concat(data.source, ": a vertex of element ", element.tag.number,
                                  " does not exist or has no finite coordinates."));
      }

  const Extent extent = extent_of_rock(data, dim);
  const Frame frame = dim == 2 ? plane_of(data, extent) : Frame();
  (dim == 2 ? check_volumes<2> : check_volumes<3>)(data, frame, extent.rounding);
  return frame;
}

void check_no_coincident(const MeshData& data, const std::vector<Index>& vertices) {
  const Extent extent = extent_of_rock(data, data.dimension());
  const double tolerance = 1e-11 * extent.size.norm() + 4 * extent.rounding;
  const Vec<3> skew = skew_direction<3>();
  std::vector<std::pair<double, Index>> sorted;
  sorted.reserve(vertices.size());
  for (const Index vertex : vertices)
    sorted.emplace_back(skew * (data.points[vertex] - data.points[vertices[0]]), vertex);
  std::sort(sorted.begin(), sorted.end());
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  for (auto a = sorted.begin(); a != sorted.end(); ++a)
    for (auto b = a + 1; b != sorted.end() && b->first - a->first <= tolerance; ++b)
      if (data.points[a->second].distance(data.points[b->second]) <= tolerance)
        throw InputError(
            concat(data.source, " has duplicate nodes at ", to_text(data.points[a->second]),
                   ", so its cells are not joined there. Merge them (in Gmsh: 'Coherence Mesh;' or "
                   "BooleanFragments). Fissura splits the nodes along fractures itself."));
}

void merge_repeated_elements(MeshData& data) {
  std::map<std::pair<Index, Index>, Index> united_labels;
  const auto unite = [&](Index a, Index b) {
    if (a == no_index || b == no_index)
      return std::max(a, b);
    const auto [entry, is_new] = united_labels.try_emplace({a, b});
    if (is_new) {
      auto members = data.regions.labels[a];
      members.insert(members.end(), data.regions.labels[b].begin(), data.regions.labels[b].end());
      entry->second = data.regions.label(members);
    }
    return entry->second;
  };

  for (auto& elements : data.elements) {
    std::vector<std::pair<std::array<Index, 4>, Index>> sorted;
    sorted.reserve(elements.size());
    for (const auto& element : elements)
      sorted.emplace_back(sorted_vertices<4>(element), count(sorted));
    std::sort(sorted.begin(), sorted.end());
    for (Index i = 1, first = 0; i < count(sorted); ++i) {
      if (sorted[i].first != sorted[first].first) {
        first = i;
        continue;
      }
      auto &kept = elements[sorted[first].second], &repeat = elements[sorted[i].second];
      kept.tag.label = unite(kept.tag.label, repeat.tag.label);
      copy_missing_values(data, repeat.tag, kept.tag);
      repeat.vertices[0] = no_index;
    }
    elements.erase(std::remove_if(elements.begin(), elements.end(),
                                  [](const auto& e) { return e.vertices[0] == no_index; }),
                   elements.end());
  }
}

} // namespace fissura::detail
