#pragma once

#include "patches.h"

#include <fissura/discretization/boundary_assignment.templates.h>

namespace fissura::detail {

/// Turns the parts of a mesh into patches.
template <int dim>
class PatchMaker {
public:
  PatchMaker(const Mesh<dim>& mesh, const Model& model, const Vec<dim>& middle)
      : mesh_(mesh), model_(model), middle_(middle) {
    for (const BoundaryCondition& entry : model.boundaries)
      selectors_.emplace_back(mesh, model, entry);
    corners_.reserve(mesh.nodes.size());
    for (const auto& node : mesh.nodes)
      corners_.push_back({spot_of(node.position)});
    for (const auto& face : mesh.boundary)
      for (const Index node : face.nodes)
        corners_[node].is_on_rim = true;
    for (const auto& edge : mesh.edges)
      for (const Index node : edge.nodes)
        corners_[node].is_on_rim |= edge.n_cells == 1;
  }

  void triangles(const PatchSink& take) const {
    for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c) {
      const auto& cell = mesh_.rock[c];
      take({{corners_[cell.nodes[0]], corners_[cell.nodes[1]], corners_[cell.nodes[2]]},
            cell.tag.number,
            c,
            {cell.tag.label, 0}});
    }
  }

  /// Where the tetrahedra meet a plane. A face in the plane goes with the cell on the side of the
  /// middle, so that a plane of symmetry has its section too.
  void section(const Vec<dim>& point, Vec<dim> normal, double size, Index number,
               const PatchSink& take) const {
    normal *= (middle_ - point) * normal < 0 ? -1 : 1;
    std::vector<double> heights;
    heights.reserve(mesh_.nodes.size());
    for (const auto& node : mesh_.nodes) {
      const double height = (node.position - point) * normal;
      heights.push_back(std::abs(height) < 1e-9 * size ? 0 : height);
    }
    const auto crossing = [&](Index above, Index below) {
      const Vec<dim>&from = mesh_.nodes[below].position, &to = mesh_.nodes[above].position;
      const double share = heights[below] / (heights[below] - heights[above]);
      return Corner{spot_of(from + share * (to - from)),
                    corners_[below].is_on_rim && (share == 0 || corners_[above].is_on_rim)};
    };
    for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c) {
      const auto& cell = mesh_.rock[c];
      std::array<Index, dim + 1> sorted{}; // those above the plane first
      int n_above = 0, last = dim;
      for (const Index node : cell.nodes)
        sorted[heights[node] > 0 ? n_above++ : last--] = node;
      const auto add = [&](const Corner& p, const Corner& q, const Corner& r) {
        if (p.spot != q.spot && q.spot != r.spot && r.spot != p.spot)
          take({{p, q, r}, cell.tag.number, c, {cell.tag.label, number}});
      };
      const Index i = sorted[0], j = sorted[1], k = sorted[2], l = sorted[dim];
      if (n_above == 1) {
        add(crossing(i, j), crossing(i, k), crossing(i, l));
      } else if (n_above == 3) {
        add(crossing(i, l), crossing(j, l), crossing(k, l));
      } else if (n_above == 2) {
        add(crossing(i, k), crossing(i, l), crossing(j, l));
        add(crossing(i, k), crossing(j, l), crossing(j, k));
      }
    }
  }

  void fractures(const PatchSink& take) const {
    for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
      const auto& cell = mesh_.fractures[c];
      std::array<Index, dim> nodes{};
      const auto places = mesh_.corner_order(cell.nodes);
      for (int k = 0; k < dim; ++k)
        nodes[k] = cell.nodes[places[k]];
      take({corners_of(nodes), cell.tag.number, c, {cell.tag.label, 0}});
    }
  }

  /// Triangles run anticlockwise, as seen from outside.
  void boundary(const PatchSink& take) const {
    const std::vector<char> is_on_fold = folds();
    for (Index f = 0; f < count(mesh_.boundary); ++f) {
      const auto& face = mesh_.boundary[f];
      if (face.trace >= mesh_.trace_layout.n_owned)
        continue;
      std::array<Index, dim> nodes = face.nodes;
      if (area_vector(mesh_.corners(nodes)) * face.normal < 0)
        std::swap(nodes[0], nodes[1]);
      Patch patch{corners_of(nodes), f, no_index, {no_index, no_index}};
      for (int k = 0; k < 3; ++k)
        patch.corners[k].is_on_rim = is_on_fold[nodes[std::min(k, dim - 1)]] != 0;
      const Site site = mesh_.site(face);
      for (Index i = 0; i < count(selectors_); ++i)
        if (!model_.boundaries[i].fracture_edges_only && selectors_[i].outer &&
            selectors_[i].outer->selects(face.tag, site))
          patch.marks = {i, patch.marks[0]};
      take(patch);
    }
  }

  /// The fracture edges that have a condition of their own.
  void rims(const PatchSink& take) const {
    for (Index e = 0; e < count(mesh_.edges); ++e) {
      const auto& edge = mesh_.edges[e];
      std::array marks{no_index, no_index};
      for (Index i = 0; i < count(selectors_) && edge.trace < mesh_.trace_layout.n_owned; ++i)
        if (selectors_[i].outer &&
            selects_edge(mesh_, model_.boundaries[i], *selectors_[i].outer, edge))
          marks = {i, marks[0]};
      if (marks[0] != no_index)
        take({corners_of(edge.nodes), e, no_index, marks});
    }
  }

private:
  /// By node: whether boundary faces meet there at more than 60°.
  std::vector<char> folds() const {
    std::vector<char> is_on_fold(corners_.size());
    std::vector<const Vec<dim>*> first_normals(corners_.size());
    for (const auto& face : mesh_.boundary)
      for (const Index node : face.nodes)
        if (first_normals[node] == nullptr)
          first_normals[node] = &face.normal;
        else if (*first_normals[node] * face.normal < 0.5)
          is_on_fold[node] = 1;
    return is_on_fold;
  }

  Spot spot_of(const Vec<dim>& x) const {
    Spot spot{};
    for (int d = 0; d < dim; ++d)
      spot[d] = static_cast<float>(x[d] - middle_[d]);
    return spot;
  }

  template <std::size_t n>
  std::array<Corner, 3> corners_of(const std::array<Index, n>& nodes) const {
    return {corners_[nodes[0]], corners_[nodes[n / 2]], corners_[nodes[n - 1]]};
  }

  const Mesh<dim>& mesh_;
  const Model& model_;
  Vec<dim> middle_;
  std::deque<WallSelector<dim>> selectors_; ///< By entry of Model::boundaries.
  std::vector<Corner> corners_;             ///< By node.
};

} // namespace fissura::detail
