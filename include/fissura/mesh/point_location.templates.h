#pragma once

#include <fissura/mesh/point_location.h>

#include <algorithm>
#include <cmath>

namespace fissura {
namespace detail {

/// Lower is better: how far outside the cell the point is, then the element's number.
using Fit = std::pair<double, GlobalIndex>;
inline constexpr Fit no_fit{std::numeric_limits<double>::infinity(),
                            std::numeric_limits<GlobalIndex>::max()};

/// Fills the barycentric weights, and returns the distance from the cell in cell sizes.
template <int dim, std::size_t n>
double miss_of(const std::array<Vec<dim>, n>& corners, const Vec<dim>& x,
               std::array<double, 4>& weights) {
  const Simplex<dim, n> shape(corners);
  Vec<dim> off_plane = x - corners[0];
  double distance = 0;
  for (std::size_t i = 0; i < n; ++i) {
    weights[i] = (i == 0 ? 1 : 0) + shape.gradients[i] * (x - corners[0]);
    distance = std::max(distance, -weights[i] / shape.gradients[i].norm());
    off_plane -= weights[i] * (corners[i] - corners[0]);
  }
  return (distance + (n == dim ? off_plane.norm() : 0)) / longest_edge(corners);
}

template <int dim, class Cell>
std::vector<Location> locate_in(const Mesh<dim>& mesh, const std::vector<Cell>& cells,
                                Index n_owned, const std::vector<Point>& points, double slack) {
  // Sorted along a skew direction, few points fall within the span of any one cell.
  const auto skew = skew_direction<dim>();
  std::vector<std::pair<double, Index>> sorted;
  sorted.reserve(points.size());
  for (Index i = 0; i < count(points); ++i)
    sorted.emplace_back(skew * mesh.frame.template to_mesh<dim>(points[i]), i);
  std::sort(sorted.begin(), sorted.end());

  std::vector<Location> locations(points.size());
  std::vector<Fit> best(points.size(), no_fit);
  for (Index c = 0; c < n_owned && !points.empty(); ++c) {
    const auto corners = mesh.corners(cells[c].nodes);
    const Vec<dim> centre = centroid(corners);
    const double reach = (1 + slack) * longest_edge(corners), along = skew * centre;
    for (auto at = std::lower_bound(sorted.begin(), sorted.end(), std::pair(along - reach, 0));
         at != sorted.end() && at->first <= along + reach; ++at) {
      const Vec<dim> x = mesh.frame.template to_mesh<dim>(points[at->second]);
      if ((x - centre).norm_square() > reach * reach)
        continue;
      std::array<double, 4> weights{};
      const double miss = miss_of(corners, x, weights);
      const Fit fit{std::round(miss * 1e6), cells[c].tag.number};
      if (miss <= slack && fit < best[at->second]) {
        best[at->second] = fit;
        locations[at->second] = {true, c, weights};
      }
    }
  }

  if (mesh.comm == MPI_COMM_SELF) // also where MPI was never started
    return locations;
  std::vector<double> least_miss(points.size());
  std::vector<GlobalIndex> least_number(points.size());
  for (Index i = 0; i < count(points); ++i)
    least_miss[i] = best[i].first;
  reduce_each(least_miss, MPI_MIN, mesh.comm);
  for (Index i = 0; i < count(points); ++i)
    least_number[i] = best[i].first == least_miss[i] ? best[i].second : no_fit.second;
  reduce_each(least_number, MPI_MIN, mesh.comm);
  for (Index i = 0; i < count(points); ++i) {
    locations[i].found = std::isfinite(least_miss[i]);
    if (best[i] != Fit(least_miss[i], least_number[i]))
      locations[i].cell = no_index;
  }
  return locations;
}

} // namespace detail

template <int dim>
std::vector<Location> locate(const Mesh<dim>& mesh, const std::vector<Point>& points,
                             Medium medium) {
  return medium == Medium::rock
             ? detail::locate_in(mesh, mesh.rock, mesh.rock_layout.n_owned, points, 1e-6)
             : detail::locate_in(mesh, mesh.fractures, mesh.fracture_layout.n_owned, points, 0.05);
}

} // namespace fissura
