#pragma once

#include "gmsh_geometry.h"

namespace fissura::detail {

inline constexpr std::array simplex_types{15, 1, 2, 4};

/// Gmsh's nodes, with a table from their tags.
struct GmshNodes {
  explicit GmshNodes(const Vec<3>& origin) {
    std::vector<std::size_t> tags;
    std::vector<double> x, unused;
    gmsh::model::mesh::getNodes(tags, x, unused, -1, -1, false, false);
    for (std::size_t i = 0; i < tags.size(); ++i) {
      index_of.resize(std::max(index_of.size(), tags[i] + 1), no_index);
      index_of[tags[i]] = count(points);
      points.push_back(Point(x[3 * i], x[3 * i + 1], x[3 * i + 2]) + origin);
    }
  }

  std::vector<MeshData::Element> elements_of(const Entity& entity, const Tag& tag) const {
    std::vector<std::size_t> tags, nodes;
    gmsh::model::mesh::getElementsByType(simplex_types[entity.first], tags, nodes, entity.second);
    std::vector<MeshData::Element> elements(tags.size());
    const std::size_t n = entity.first + 1;
    for (std::size_t k = 0; k < nodes.size(); ++k) {
      elements[k / n].vertices[k % n] = index_of[nodes[k]];
      elements[k / n].tag = tag;
    }
    return elements;
  }

  std::vector<FractureShape> shapes_of(const Entity& entity) const {
    std::vector<FractureShape> shapes;
    for (const auto& element : elements_of(entity, {})) {
      shapes.emplace_back();
      for (int k = 0; k <= entity.first; ++k)
        shapes.back().points.push_back(points[element.vertices[k]]);
    }
    return shapes;
  }

  std::vector<Point> points;
  std::vector<Index> index_of;
};

} // namespace fissura::detail
