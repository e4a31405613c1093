#include "wall_facets.h"

#include <fissura/base/exchange.h>
#include <fissura/discretization/opposed_loads.h>
#include <fissura/discretization/wall_selector.h>

#include <set>

namespace fissura::detail {
namespace {

/// By local cell: whether it lies in what the selected walls surround, at any time.
template <int dim>
std::vector<char> surrounded_cells(const DiscreteModel<dim>& problem,
                                   const WallSelector<dim>& selector) {
  const Mesh<dim>& mesh = problem.mesh;
  std::vector<char> is_inside(mesh.rock.size());
  Index number = 0;
  for (const RockMaterial& entry : problem.model.rock) {
    if (!entry.excavated.is_set() || mesh.rock.empty())
      continue;
    const Selector dug(entry, mesh.regions, {dim});
    const std::vector<double> times = telling_times(entry.excavated, mesh.site(mesh.rock[0]));
    for (Index c = 0; c < count(mesh.rock); ++c)
      if (const Site site = mesh.site(mesh.rock[c]);
          selector.surrounds(c, number) && dug.selects(mesh.rock[c].tag, site))
        sample_in_time(entry.excavated, site, times, [&](const Site& then) {
          is_inside[c] = is_inside[c] != 0 || entry.excavated.scalar(then) != 0 ? 1 : 0;
        });
    ++number;
  }
  return is_inside;
}

template <std::size_t n>
std::array<Index, n> ascending(std::array<Index, n> nodes) {
  std::sort(nodes.begin(), nodes.end());
  return nodes;
}

template <int dim>
WallFacet<dim> facet_of(const Mesh<dim>& mesh, Index cell, int side, Index beyond,
                        const std::set<std::array<Index, dim - 1>>& held_edges) {
  std::array<Index, dim> corners = without(mesh.rock[cell].nodes, side);
  std::sort(corners.begin(), corners.end(),
            [&](Index a, Index b) { return mesh.comes_before(a, b); });
  WallFacet<dim> facet{{}, {}, {}, {}, rank_in(mesh.comm), cell, beyond};
  const Vec<dim> normal = mesh.shape(mesh.rock[cell]).side_normal(side);
  for (int k = 0; k < dim; ++k) {
    std::copy_n(components_of(mesh.nodes[corners[k]].position), dim, facet.corners[k].begin());
    facet.normal[k] = normal[k];
    facet.is_held[k] = held_edges.count(ascending(without(corners, k))) > 0 ? 1 : 0;
  }
  const auto nodes = mesh.nodes_on(corners);
  for (int a = 0; a < nodes.size(); ++a)
    facet.nodes[a] = mesh.node_layout.global(nodes[a]);
  return facet;
}

} // namespace

template <int dim>
std::vector<WallFacet<dim>> wall_facets(const DiscreteModel<dim>& problem,
                                        const Selection& selection) {
  const Mesh<dim>& mesh = problem.mesh;
  const WallSelector<dim> selector(mesh, problem.model, selection);
  const BoundaryAssignment first = assign_boundaries(mesh, problem.model);
  std::vector<WallFacet<dim>> facets;
  collectively(mesh.comm, [&] {
    const std::vector<char> is_inside = surrounded_cells(problem, selector);
    std::vector<Index> inside_at(mesh.trace_layout.n_local(), no_index);
    std::vector<char> is_outer_wall(inside_at.size());
    for (Index c = 0; c < count(mesh.rock); ++c)
      for (const Index trace : mesh.rock[c].traces)
        inside_at[trace] = is_inside[c] != 0 ? c : inside_at[trace];
    std::set<std::array<Index, dim - 1>> held_edges;
    for (Index f = 0; f < count(mesh.boundary); ++f) {
      const auto& face = mesh.boundary[f];
      is_outer_wall[face.trace] =
          selector.outer && selector.outer->selects(face.tag, mesh.site(face)) ? 1 : 0;
      for (int k = 0; k < dim && first.faces[f].displacement && is_outer_wall[face.trace] == 0; ++k)
        held_edges.insert(ascending(without(face.nodes, k)));
    }
    for (Index c = 0; c < mesh.rock_layout.n_owned; ++c)
      for (int side = 0; side <= dim && is_inside[c] == 0; ++side) {
        const auto& cell = mesh.rock[c];
        const Index beyond = inside_at[cell.traces[side]];
        if (is_outer_wall[cell.traces[side]] != 0 ||
            (beyond != no_index &&
             selector.passes(
                 mesh.site_at(centroid(mesh.corners(without(cell.nodes, side))), cell.tag, 0))))
          facets.push_back(facet_of(mesh, c, side, beyond, held_edges));
      }
  });
  facets = gather_to_all(facets, mesh.comm);
  if (facets.empty())
    throw InputError(selection.origin + " selects no wall. Check its 'regions' and 'where'.");
  std::sort(facets.begin(), facets.end(), [](const auto& a, const auto& b) {
    return std::tie(a.corners, a.normal) < std::tie(b.corners, b.normal);
  });
  return facets;
}

template std::vector<WallFacet<2>> wall_facets(const DiscreteModel<2>&, const Selection&);
template std::vector<WallFacet<3>> wall_facets(const DiscreteModel<3>&, const Selection&);

} // namespace fissura::detail
