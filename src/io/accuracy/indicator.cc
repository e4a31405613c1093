#include "indicator.h"

#include <unordered_map>

namespace fissura::detail {
namespace {

/// A halving costs a cell and leaves the two with 2^(−order / dim) of the part, so it pays until
/// the part of each piece is down to a threshold. An indicator says little of what lies two sizes
/// below it.
int halvings_of(const Indicator::Cell& cell, double order, double threshold, int mesh_dim) {
  const double needed = std::log2(cell.part / threshold) / (1 + order / cell.dim);
  return static_cast<int>(
      std::clamp(std::ceil(needed), 0.0, mesh_dim == 2 ? 3.0 * cell.dim : cell.dim + 1.0));
}

double threshold_for(const Indicator& indicator, double share_left, int mesh_dim) {
  double total = 0, high = 0;
  for (const Indicator::Cell& cell : indicator.cells) {
    total += cell.part;
    high = std::max(high, cell.part);
  }
  // A few cells may hold more than their halvings can take away. The others must not make up for
  // it.
  double low = std::min(high, total / count(indicator.cells)) / 64;
  while (high > 1.02 * low) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    double left = 0;
    for (const Indicator::Cell& cell : indicator.cells)
      left += cell.part * std::exp2(-halvings_of(cell, indicator.order, middle, mesh_dim) *
                                    indicator.order / cell.dim);
    (left > share_left * total ? high : low) = middle;
  }
  return low;
}

} // namespace

Halvings halvings_for(const std::vector<Indicator>& indicators, const MeshData& mesh,
                      double reduction, double tolerance) {
  const int mesh_dim = mesh.dimension();
  Halvings halvings;
  std::array<std::unordered_map<GlobalIndex, Index>, 4> places;
  for (const int dim : {mesh_dim - 1, mesh_dim}) {
    halvings[dim].resize(mesh.elements[dim].size());
    for (Index e = 0; e < count(mesh.elements[dim]); ++e)
      places[dim][mesh.elements[dim][e].tag.number] = e;
  }
  // The largest is always refined for, so that there is a second run to compare with.
  double negligible = 0;
  for (const Indicator& indicator : indicators)
    negligible = std::max(negligible,
                          std::min(indicator.error / reduction, Indicator::negligible(tolerance)));
  for (const Indicator& indicator : indicators) {
    if (indicator.error <= negligible || indicator.cells.empty())
      continue;
    const double threshold =
        threshold_for(indicator, std::max(1 / reduction, negligible / indicator.error), mesh_dim);
    for (const Indicator::Cell& cell : indicator.cells) {
      std::uint8_t& number = halvings[cell.dim][places[cell.dim].at(cell.number)];
      number = std::max<int>(number, halvings_of(cell, indicator.order, threshold, mesh_dim));
    }
  }
  return halvings;
}

} // namespace fissura::detail
