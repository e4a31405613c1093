#pragma once

#include <fissura/base/distributed_space.h>
#include <fissura/base/sparse_blocks.h>
#include <fissura/discretization/cell_fields.h>
#include <fissura/discretization/spaces/point_values.h>

namespace fissura {

/// The lowest Raviart–Thomas space on rock and fractures: the Darcy flux. Unknowns are flows
/// [m³/s; in 2D per metre].
///
/// A face between two rock cells has one unknown, and each wall of a fracture has its own. Where n
/// fracture cells meet in an edge, n − 1 unknowns flow from the others into the last, and one flows
/// out of the mesh. The sides of a cell are numbered as in SideFlows.
template <int dim>
class RT0Space {
public:
  /// A side's outflow is the sum of `sign` times the unknown, over its terms.
  struct Term {
    GlobalIndex unknown;
    double sign;
  };

  /// Collective. It refers to the mesh.
  explicit RT0Space(const Mesh<dim>& mesh);

  const Mesh<dim>& mesh() const { return mesh_; }
  const RCP<const Map>& map() const { return map_; }

  /// Of a side of an owned cell. If the side has an unknown of its own, that comes first.
  std::vector<Term> unknowns_of(Medium medium, Index cell, int side) const {
    const Index at = side_number(medium, cell, side);
    return {terms_.begin() + starts_[at], terms_.begin() + starts_[at + 1]};
  }

  /// Whether the first unknown of this side flows out of the mesh. A boundary condition then gives
  /// either that unknown or the head there.
  bool is_outlet(Medium medium, Index cell, int side) const {
    return roles_[side_number(medium, cell, side)] == Role::outlet;
  }

  /// The shape functions of a cell at x: each has a unit outflow through its side, and none through
  /// the others. In a fracture they are flows per length, that is velocities times the width.
  template <class Cell>
  auto shape_values(const Cell& cell, const Vec<dim>& x) const {
    auto values = mesh_.corners(cell.nodes);
    const double scale = (values.size() - 1) * mesh_.shape(cell).measure;
    for (Vec<dim>& value : values)
      value = (x - value) / scale;
    return values;
  }

  /// Collective. Of the owned cells.
  SideFlows<dim> outflows(const Vector& vector) const;

  /// Collective. Reads those of the owned cells.
  Vector vector_of(const SideFlows<dim>& flows) const;

  /// Collective. From a velocity in the rock, and a flow per length in the fractures, both taken at
  /// the centres of the sides.
  Vector interpolate(const Field& in_rock, const Field& in_fractures = 0.0, double time = 0) const;

  /// Collective; all ranks pass the same points, and get all values, in the user's coordinates.
  std::vector<Vec<3>> evaluate(const Vector& vector, const std::vector<Point>& points,
                               Medium medium = Medium::rock) const;

private:
  enum class Role : char { none, inner, outlet }; ///< Of a side's own unknown.

  /// The sides of local cells that lie on each trace, by the cells' global order.
  using SidesByTrace = std::vector<std::vector<std::pair<Index, int>>>;

  Index side_number(Medium medium, Index cell, int side) const {
    return ((medium == Medium::rock ? 0 : mesh_.rock_layout.n_owned) + cell) * (dim + 1) + side;
  }

  SidesByTrace sides_by_trace() const;
  void assign_roles(const SidesByTrace& sides);
  void find_terms(Medium medium, const SidesByTrace& sides, GlobalIndex& next_unknown);

  const Mesh<dim>& mesh_;
  RCP<const Map> map_;
  std::vector<Role> roles_;   ///< By side_number().
  std::vector<Index> starts_; ///< The same, of terms_.
  std::vector<Term> terms_;
  RCP<const Matrix> to_sides_;
};

template <int dim>
RT0Space<dim>::RT0Space(const Mesh<dim>& mesh) : mesh_(mesh), starts_{0} {
  const SidesByTrace sides = sides_by_trace();
  assign_roles(sides);
  const Index n_owned =
      count(roles_) - static_cast<Index>(std::count(roles_.begin(), roles_.end(), Role::none));
  map_ = contiguous_map(n_owned, mesh.comm);
  GlobalIndex next_unknown = detail::sum_over_lower_ranks(n_owned, mesh.comm);
  find_terms(Medium::rock, sides, next_unknown);
  find_terms(Medium::fracture, sides, next_unknown);

  const auto side_map = contiguous_map(count(roles_), mesh.comm);
  std::vector<MatrixEntry> listed;
  for (Index side = 0; side < count(roles_); ++side)
    for (Index k = starts_[side]; k < starts_[side + 1]; ++k)
      listed.push_back({side_map->getGlobalElement(side), terms_[k].unknown, terms_[k].sign});
  to_sides_ = assemble_matrix(side_map, map_, std::move(listed));
}

template <int dim>
typename RT0Space<dim>::SidesByTrace RT0Space<dim>::sides_by_trace() const {
  SidesByTrace sides(mesh_.trace_layout.n_local());
  const auto add = [&](Index trace, Index cell, int side, const IndexLayout& layout) {
    auto& listed = sides[trace];
    const auto later = std::find_if(listed.begin(), listed.end(), [&](const auto& other) {
      return layout.global(other.first) > layout.global(cell);
    });
    listed.emplace(later, cell, side);
  };
  for (Index c = 0; c < count(mesh_.rock); ++c)
    for (int i = 0; i <= dim; ++i)
      if (mesh_.rock[c].fractures[i] == no_index)
        add(mesh_.rock[c].traces[i], c, i, mesh_.rock_layout);
  for (Index c = 0; c < count(mesh_.fractures); ++c)
    for (int k = 0; k < dim; ++k)
      add(mesh_.edges[mesh_.fractures[c].edges[k]].trace, c, k, mesh_.fracture_layout);
  return sides;
}

template <int dim>
void RT0Space<dim>::assign_roles(const SidesByTrace& sides) {
  for (Index c = 0; c < mesh_.rock_layout.n_owned; ++c)
    for (const Index trace : mesh_.rock[c].traces) {
      const auto& sharing = sides[trace]; // none on a wall
      roles_.push_back(sharing.size() == 1                        ? Role::outlet
                       : sharing.empty() || sharing[0].first == c ? Role::inner
                                                                  : Role::none);
    }
  for (Index c = 0; c < mesh_.fracture_layout.n_owned; ++c) {
    for (const Index edge : mesh_.fractures[c].edges)
      roles_.push_back(sides[mesh_.edges[edge].trace].back().first == c ? Role::outlet
                                                                        : Role::inner);
    roles_.push_back(mesh_.fractures[c].n_walls == 1 ? Role::outlet : Role::none);
  }
}

template <int dim>
void RT0Space<dim>::find_terms(Medium medium, const SidesByTrace& sides,
                               GlobalIndex& next_unknown) {
  constexpr int n = dim + 1;
  const bool is_rock = medium == Medium::rock;
  const IndexLayout& layout = is_rock ? mesh_.rock_layout : mesh_.fracture_layout;
  const Role* roles = roles_.data() + side_number(medium, 0, 0);
  std::vector<double> numbers(layout.n_local() * n);
  for (Index at = 0; at < layout.n_owned * n; ++at)
    numbers[at] = roles[at] == Role::none ? -1 : static_cast<double>(next_unknown++);
  detail::DistributedSpace(layout, n, mesh_.comm).update_ghosts(numbers);

  for (Index at = 0; at < layout.n_owned * n; ++at) {
    const Index c = at / n;
    const int side = at % n;
    if (roles[at] != Role::none)
      terms_.push_back({static_cast<GlobalIndex>(numbers[at]), 1});
    if (is_rock || side < dim) {
      const auto& sharing = sides[is_rock ? mesh_.rock[c].traces[side]
                                          : mesh_.edges[mesh_.fractures[c].edges[side]].trace];
      for (const auto& [other, other_side] : sharing)
        if (other != c && sharing.back().first == c)
          terms_.push_back({static_cast<GlobalIndex>(numbers[other * n + other_side]), -1});
    }
    starts_.push_back(count(terms_));
  }
}

template <int dim>
SideFlows<dim> RT0Space<dim>::outflows(const Vector& vector) const {
  Vector by_side(to_sides_->getRangeMap());
  to_sides_->apply(vector, by_side);
  SideFlows<dim> flows;
  flows.rock.resize(mesh_.rock_layout.n_owned);
  flows.fractures.resize(mesh_.fracture_layout.n_owned);
  const double* next = entries(by_side);
  for (auto* cells : {&flows.rock, &flows.fractures})
    for (auto& cell : *cells)
      std::copy_n(std::exchange(next, next + dim + 1), dim + 1, cell.begin());
  return flows;
}

template <int dim>
Vector RT0Space<dim>::vector_of(const SideFlows<dim>& flows) const {
  const Index n_rock = mesh_.rock_layout.n_owned;
  Vector vector(map_), known(to_sides_->getRangeMap());
  // An outlet takes what the inner unknowns leave of its side's outflow.
  for (const Role role : {Role::inner, Role::outlet}) {
    to_sides_->apply(vector, known);
    const double* known_flows = entries(known);
    double* values = entries(vector);
    for (Index at = 0; at < count(roles_); ++at)
      if (const Index c = at / (dim + 1); roles_[at] == role)
        values[map_->getLocalElement(terms_[starts_[at]].unknown)] =
            (c < n_rock ? flows.rock[c] : flows.fractures[c - n_rock])[at % (dim + 1)] -
            known_flows[at];
  }
  return vector;
}

template <int dim>
Vector RT0Space<dim>::interpolate(const Field& in_rock, const Field& in_fractures,
                                  double time) const {
  const auto flows_of = [&](const auto& cells, Index n_owned, const Field& field) {
    std::vector<std::array<double, dim + 1>> flows(n_owned);
    for (Index c = 0; c < n_owned; ++c) {
      const auto corners = mesh_.corners(cells[c].nodes);
      const auto shape = mesh_.shape(cells[c]);
      for (int i = 0; i < count(corners); ++i) {
        const Site site = mesh_.site_at(centroid(detail::without(corners, i)), cells[c].tag, time);
        flows[c][i] = shape.side_measure(i) *
                      (shape.side_normal(i) * site.frame.to_mesh<dim>(field.vector(site)));
      }
    }
    return flows;
  };
  SideFlows<dim> flows;
  collectively(mesh_.comm, [&] {
    flows = {flows_of(mesh_.rock, mesh_.rock_layout.n_owned, in_rock),
             flows_of(mesh_.fractures, mesh_.fracture_layout.n_owned, in_fractures)};
  });
  return vector_of(flows);
}

template <int dim>
std::vector<Vec<3>> RT0Space<dim>::evaluate(const Vector& vector, const std::vector<Point>& points,
                                            Medium medium) const {
  const SideFlows<dim> flows = outflows(vector);
  const auto value_in = [&](const auto& cell, const auto& outflow, const Location& at) {
    const auto corners = mesh_.corners(cell.nodes);
    Vec<dim> x = corners[0], sum;
    for (int k = 1; k < count(corners); ++k)
      x += at.weights[k] * (corners[k] - corners[0]);
    const auto shapes = shape_values(cell, x);
    for (int i = 0; i < count(shapes); ++i)
      sum += outflow[i] * shapes[i];
    return mesh_.frame.to_world(sum);
  };
  return detail::values_at(mesh_, points, medium, [&](const Location& at) {
    return medium == Medium::rock
               ? value_in(mesh_.rock[at.cell], flows.rock[at.cell], at)
               : value_in(mesh_.fractures[at.cell], flows.fractures[at.cell], at);
  });
}

extern template class RT0Space<2>;
extern template class RT0Space<3>;

} // namespace fissura
