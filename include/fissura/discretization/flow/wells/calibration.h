#pragma once

#include <fissura/base/exchange.h>
#include <fissura/discretization/flow/wells/radial_flow.h>

#include <map>

namespace fissura::detail {

/// The heads that a RadialFlow gives the owned cells around it, by cell.
using PatchHeads = std::map<Index, PatchHead>;

/// Collective. Solves the flow on the cells around the `cuts` for which `share_of(cell)` is not
/// negative: that is the source of an endless bore there.
template <int dim, class Cell, class Share>
PatchHeads solve_around(const Mesh<dim>& mesh, const std::vector<Cell>& cells, const Bore& bore,
                        const RadialFlow<dim>& flow, const std::vector<Cut>& cuts, Share share_of) {
  constexpr bool is_rock = std::is_same_v<Cell, typename Mesh<dim>::RockCell>;
  // The element's error reaches farther in anisotropic rock. In 3D the cost bounds the patch.
  const double patch_widths = std::min(2 * std::sqrt(flow.anisotropy()), dim == 2 ? 8.0 : 3.0);
  struct Extent {
    double along, depth, distance, width;
  };
  const auto extent_of = [&](Index c) {
    const auto corners = mesh.corners(cells[c].nodes);
    Extent extent{bore.along(in_space(centroid(corners))), 0, HUGE_VAL, flow.width_of(corners)};
    for (const Vec<dim>& corner : corners) {
      extent.depth = std::max(extent.depth, std::abs(bore.along(in_space(corner)) - extent.along));
      extent.distance = std::min(extent.distance, flow.distance(corner));
    }
    return extent;
  };
  std::vector<Extent> extents;
  extents.reserve(cuts.size());
  for (const Cut& cut : cuts)
    extents.push_back(extent_of(cut.cell));
  extents = gather_to_all(extents, mesh.comm);
  double reach = 0;
  for (const Extent& cut : extents)
    reach = std::max(reach, cut.distance + patch_widths * cut.width);

  std::vector<PatchCell> patch;
  std::vector<Index> members;
  for (Index c = 0; c < (is_rock ? mesh.rock_layout : mesh.fracture_layout).n_owned; ++c) {
    const Extent own = extent_of(c);
    const auto is_beside = [&](const Extent& cut) {
      return own.distance < cut.distance + patch_widths * cut.width &&
             (!is_rock || std::abs(own.along - cut.along) <= own.depth + cut.depth + cut.width);
    };
    if (own.distance > reach || std::none_of(extents.begin(), extents.end(), is_beside))
      continue;
    const double share = share_of(c);
    if (share < 0)
      continue;
    std::array<GlobalIndex, std::tuple_size_v<decltype(Cell::nodes)>> traces{};
    std::array<bool, 4> meets_fracture{};
    for (int i = 0; i < count(traces); ++i)
      if constexpr (is_rock) {
        traces[i] = mesh.trace_layout.global(cells[c].traces[i]);
        meets_fracture[i] = cells[c].fractures[i] != no_index;
      } else {
        traces[i] = mesh.trace_layout.global(mesh.edges[cells[c].edges[i]].trace);
        meets_fracture[i] = mesh.edges[cells[c].edges[i]].n_cells > 2;
      }
    patch.push_back(flow.patch_cell(mesh.corners(cells[c].nodes), traces, share));
    patch.back().meets_fracture = meets_fracture;
    members.push_back(c);
  }
  const std::vector<PatchHead> solved = solve_patch(patch, mesh.comm);
  PatchHeads heads;
  for (Index i = 0; i < count(members); ++i)
    heads.emplace_hint(heads.end(), members[i], solved[i]);
  return heads;
}

/// What is known of the flow from one piece of a well into the rock, or into one fracture.
template <int dim>
struct Calibration {
  Index well;
  Medium medium;
  Bore bore;
  RadialFlow<dim> flow;
  Span line; ///< The source, along the bore's axis.
  PatchHeads heads;
  Index first = 0, end = 0; ///< Its perforations, among this rank's.

  /// The true head at `x`, less that which the mesh gives the cell there, for a source of 2π per
  /// length.
  double missed_head(const Vec<3>& x, double cell_head) const {
    const double along = bore.along(x), stretch = flow.stretch_along(bore.axis);
    const auto potential = [&](double distance) {
      distance = std::max(distance, flow.wall_radius());
      return (std::asinh(stretch * (along - line.from) / distance) +
              std::asinh(stretch * (line.to - along) / distance)) /
             2;
    };
    return potential(flow.distance(Frame().to_mesh<dim>(x))) - potential(std::exp(-cell_head));
  }
};

/// Collective. The mutual resistances of the perforations that lie in each other's patches; see
/// WellInterference. Each pair is measured from both sides, and each side gives half.
template <int dim>
std::vector<LinkPair> mutual_resistances(const Mesh<dim>& mesh,
                                         const std::vector<Calibration<dim>>& calibrations,
                                         const std::vector<Perforation<dim>>& found) {
  constexpr double least_head = 0.005; // of about 5 in a bore
  constexpr int n_points = 4;
  struct Source {
    Index link;
    double from, to, share, shape;
  };
  const auto first_link = static_cast<Index>(sum_over_lower_ranks(count(found), mesh.comm));
  std::vector<LinkPair> pairs;
  for (const Calibration<dim>& from : calibrations) {
    std::vector<Source> sources;
    for (Index i = from.first; i < from.end; ++i)
      sources.push_back({first_link + i, from.bore.along(found[i].ends[0]),
                         from.bore.along(found[i].ends[1]), found[i].share, found[i].shape});
    sources = gather_to_all(sources, mesh.comm);
    for (Index j = 0; j < count(found); ++j) {
      const Perforation<dim>& to = found[j];
      const auto head = from.heads.find(to.cell);
      if (to.well == from.well || to.medium != from.medium || to.share == 0 ||
          head == from.heads.end() || !head->second.is_reached)
        continue;
      double missed = 0;
      for (int k = 0; k < n_points; ++k)
        missed += from.missed_head(to.ends[0] + (k + 0.5) / n_points * (to.ends[1] - to.ends[0]),
                                   head->second.mean) /
                  n_points;
      if (std::abs(missed) < least_head)
        continue;
      // The source's strength there is that of its perforations within half a cell.
      const double along =
          std::clamp(from.bore.along((to.ends[0] + to.ends[1]) / 2), 0.0, from.bore.length);
      const double window = to.medium == Medium::rock
                                ? longest_edge(mesh.corners(mesh.rock[to.cell].nodes)) / 2
                                : HUGE_VAL;
      const auto is_near = [&](const Source& source) {
        return source.from - window <= along && along <= source.to + window;
      };
      double shares = 0;
      for (const Source& source : sources)
        shares += is_near(source) ? source.share : 0;
      for (const Source& source : sources)
        if (is_near(source))
          pairs.push_back({source.link, first_link + j,
                           missed * std::sqrt(source.shape * to.shape) / (4 * pi * shares)});
    }
  }
  // In 2D, wells on one segment of a fracture share the way to its ends.
  for (Index j = 0; j < count(found) && dim == 2; ++j)
    for (Index i = 0; i < j && found[j].medium == Medium::fracture; ++i)
      if (const auto& a = found[i], &b = found[j];
          a.medium == b.medium && a.cell == b.cell && a.well != b.well)
        pairs.push_back(
            {first_link + i, first_link + j,
             std::min(a.weights[0], b.weights[0]) * std::min(a.weights[1], b.weights[1]) *
                 mesh.shape(mesh.fractures[a.cell]).measure * std::sqrt(a.shape * b.shape)});
  return gather_to_all(pairs, mesh.comm);
}

} // namespace fissura::detail
