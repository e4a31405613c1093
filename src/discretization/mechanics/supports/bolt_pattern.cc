#include "bolt_pattern.h"

#include <map>

namespace fissura::detail {
namespace {

/// A piece of a ring. Its ends are told by the edges of the facet that they lie on.
template <int dim>
struct RingPiece {
  using Edge = std::array<typename WallFacet<dim>::Position, dim - 1>;

  std::array<Edge, 2> edges;
  std::array<Vec<dim>, 2> ends;
  Index facet;
};

/// Follows each chain of pieces from an open end, or else from its corner of least coordinates.
template <int dim>
void add_heads_along(const std::vector<RingPiece<dim>>& pieces, double spacing,
                     std::vector<BoltHead<dim>>& heads) {
  std::multimap<typename RingPiece<dim>::Edge, Index> ends_at; // 2 · piece + end
  std::vector<Index> starts;
  for (Index i = 0; i < 2 * count(pieces); ++i) {
    ends_at.emplace(pieces[i / 2].edges[i % 2], i);
    starts.push_back(i);
  }
  const auto rank_of = [&](Index i) {
    return std::pair(ends_at.count(pieces[i / 2].edges[i % 2]) > 1,
                     pieces[i / 2].ends[i % 2] * skew_direction<dim>());
  };
  std::stable_sort(starts.begin(), starts.end(),
                   [&](Index a, Index b) { return rank_of(a) < rank_of(b); });

  std::vector<char> is_used(pieces.size());
  const auto length_of = [&](Index i) {
    return (pieces[i / 2].ends[1] - pieces[i / 2].ends[0]).norm();
  };
  for (Index next : starts) {
    std::vector<Index> chain;
    double total = 0;
    while (next != no_index && std::exchange(is_used[next / 2], 1) == 0) {
      total += length_of(chain.emplace_back(next));
      const auto [first, last] = ends_at.equal_range(pieces[next / 2].edges[1 - next % 2]);
      const auto unused =
          std::find_if(first, last, [&](const auto& end) { return is_used[end.second / 2] == 0; });
      next = unused != last ? unused->second : no_index;
    }
    const double step = total / std::max(1.0, std::round(total / spacing));
    double ahead = step / 2;
    for (const Index i : chain) {
      const RingPiece<dim>& piece = pieces[i / 2];
      for (; ahead < length_of(i) && total > spacing / 4; ahead += step)
        heads.push_back(
            {piece.ends[i % 2] + ahead / length_of(i) * (piece.ends[1 - i % 2] - piece.ends[i % 2]),
             piece.facet});
      ahead -= length_of(i);
    }
  }
}

/// Of a plane wall, it is as near to x, or else y, as can be.
Vec<3> axis_of(const std::vector<WallFacet<3>>& facets) {
  SymTensor<3> spread;
  for (const WallFacet<3>& facet : facets) {
    const Vec<3> normal = WallFacet<3>::vector_of(facet.normal);
    spread += area_vector(facet.points()).norm() *
              dealii::symmetrize(dealii::outer_product(normal, normal));
  }
  const double bias = 1e-7 * dealii::trace(spread);
  spread[1][1] += bias;
  spread[2][2] += 2 * bias;
  return dealii::eigenvectors(spread)[2].second;
}

} // namespace

template <int dim>
std::vector<BoltHead<dim>> bolt_heads(const std::vector<WallFacet<dim>>& facets, double spacing) {
  std::map<Index, std::vector<RingPiece<dim>>> rings;
  if constexpr (dim == 2) {
    for (Index f = 0; f < count(facets); ++f)
      rings[0].push_back(
          {{{{facets[f].corners[0]}, {facets[f].corners[1]}}}, facets[f].points(), f});
  } else {
    const Vec<3> axis = axis_of(facets);
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (const WallFacet<3>& facet : facets)
      for (const Vec<3>& x : facet.points()) {
        low = std::min(low, x * axis);
        high = std::max(high, x * axis);
      }
    const double step = (high - low) / std::max(1.0, std::round((high - low) / spacing));
    for (Index f = 0; f < count(facets); ++f) {
      const auto points = facets[f].points();
      std::array<double, 3> levels{}; // the rings lie at whole numbers
      for (int k = 0; k < 3; ++k)
        levels[k] = (points[k] * axis - low) / step - 0.5;
      const auto [least, most] = std::minmax_element(levels.begin(), levels.end());
      for (auto ring = static_cast<Index>(std::floor(*least)) + 1; ring <= *most; ++ring) {
        RingPiece<3> piece{{}, {}, f};
        int n_ends = 0;
        for (int k = 0; k < 3; ++k)
          if (const auto [a, b] = without(levels, k); (a < ring) != (b < ring)) {
            const auto ends = without(points, k);
            piece.edges[n_ends] = without(facets[f].corners, k);
            piece.ends[n_ends++] = ends[0] + (ring - a) / (b - a) * (ends[1] - ends[0]);
          }
        rings[ring].push_back(piece);
      }
    }
  }
  std::vector<BoltHead<dim>> heads;
  for (const auto& ring : rings)
    add_heads_along(ring.second, spacing, heads);
  return heads;
}

template std::vector<BoltHead<2>> bolt_heads(const std::vector<WallFacet<2>>&, double);
template std::vector<BoltHead<3>> bolt_heads(const std::vector<WallFacet<3>>&, double);

} // namespace fissura::detail
