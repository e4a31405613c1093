#include <fissura/mesh/refinement.h>

#include <fissura/base/errors.h>
#include <fissura/base/text.h>

#include <unordered_map>

namespace fissura {
namespace {

/// The points halfway along edges, each made once.
class Midpoints {
public:
  explicit Midpoints(std::vector<Point>& points) : points_(points) {}

  Index operator()(Index a, Index b) {
    if (a == b)
      return a;
    const auto [at, is_new] =
        known_.try_emplace(GlobalIndex{std::min(a, b)} << 32 | std::max(a, b), count(points_));
    if (is_new)
      points_.push_back((points_[a] + points_[b]) / 2);
    return at->second;
  }

private:
  std::vector<Point>& points_;
  std::unordered_map<GlobalIndex, Index> known_;
};

} // namespace

void refine_uniformly(MeshData& mesh) {
  if (mesh.n_elements() << mesh.dimension() > max_mesh_entities)
    throw InputError(
        concat("Halving the cells once more would give over ", max_mesh_entities, "."));
  Midpoints midpoint(mesh.points);
  GlobalIndex number = 0;
  for (int dim = 0; dim < 4; ++dim)
    for (const MeshData::Element& parent : std::exchange(mesh.elements[dim], {})) {
      auto v = parent.vertices;
      const auto between = [&](int i, int j) { return midpoint(v[i], v[j]); };
      const auto add = [&](const std::array<Index, 4>& vertices) {
        mesh.elements[dim].push_back({vertices, {parent.tag.label, parent.tag.row, ++number}});
      };
      for (int corner = 0; corner <= dim; ++corner) {
        auto child = v;
        for (int k = 0; k <= dim; ++k)
          child[k] = between(corner, k);
        add(child);
      }
      if (dim == 2)
        add({between(0, 1), between(1, 2), between(2, 0), no_index});
      if (dim != 3)
        continue;
      // The octahedron that is left is cut along its shortest diagonal, from edge 01 to edge 23.
      const auto diagonal = [&](int i, int j, int k) {
        const auto& p = mesh.points;
        return ((p[v[0]] - p[v[j]]) + (p[v[i]] - p[v[k]])).norm();
      };
      const std::array lengths{diagonal(1, 2, 3), diagonal(2, 1, 3), diagonal(3, 1, 2)};
      std::swap(v[1], v[1 + (std::min_element(lengths.begin(), lengths.end()) - lengths.begin())]);
      const std::array ring{between(0, 2), between(0, 3), between(1, 3), between(1, 2)};
      for (int k = 0; k < 4; ++k)
        add({between(0, 1), between(2, 3), ring[k], ring[(k + 1) % 4]});
    }
}

} // namespace fissura
