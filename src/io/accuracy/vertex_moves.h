#pragma once

#include <fissura/mesh/mesh_data.h>

namespace fissura::detail {

/// Tells whether a vertex may slide along an edge without changing the shape of any region.
class VertexMoves {
public:
  /// It refers to the mesh.
  explicit VertexMoves(const MeshData& mesh) : mesh_(mesh), around_(mesh.points.size()) {
    for (int dim = 0; dim < 4; ++dim)
      for (const MeshData::Element& element : mesh.elements[dim])
        for (int k = 0; k <= dim; ++k)
          around_[element.vertices[k]].emplace_back(dim, &element);
  }

  /// The edge must lie in each region that the vertex does, and in the plane of each face there. No
  /// element may lose half its size.
  bool allow(Index vertex, Index towards, const Point& target) const {
    const auto has_end = [&](const Member& member) {
      return std::count(member.second->vertices.begin(), member.second->vertices.end(), towards) >
             0;
    };
    const std::vector<Member>& members = around_[vertex];
    return std::all_of(members.begin(), members.end(), [&](const Member& own) {
      const auto shares_edge = [&](const Member& other) {
        return other.first == own.first && other.second->tag.label == own.second->tag.label &&
               has_end(other);
      };
      const Vec<3> before = content(own, vertex, mesh_.points[vertex]),
                   after = content(own, vertex, target);
      return std::any_of(members.begin(), members.end(), shares_edge) &&
             before * after > before * before / 2 &&
             dealii::cross_product_3d(before, after).norm() < 1e-9 * before.norm_square();
    });
  }

private:
  using Member = std::pair<int, const MeshData::Element*>;

  /// An element's oriented length, area or volume, with one vertex elsewhere.
  Vec<3> content(const Member& member, Index vertex, const Point& place) const {
    std::array<Vec<3>, 4> x;
    for (int k = 0; k <= member.first; ++k)
      x[k] =
          member.second->vertices[k] == vertex ? place : mesh_.points[member.second->vertices[k]];
    const Vec<3> area = dealii::cross_product_3d(x[1] - x[0], x[2] - x[0]);
    return member.first <= 1   ? x[1] - x[0]
           : member.first == 2 ? area
                               : Point(area * (x[3] - x[0]), 0, 0);
  }

  const MeshData& mesh_;
  std::vector<std::vector<Member>> around_; ///< By vertex.
};

} // namespace fissura::detail
