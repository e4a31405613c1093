#pragma once

#include "../results/sample_tables.h"

namespace fissura::detail {

/// A probe, or some points of a line, at which results are judged.
struct Station {
  std::string subject;
  Medium medium;
  std::vector<Point> points;
};

template <int dim>
std::vector<Station> stations_of(const OutputOptions& output, const Frame& frame) {
  constexpr int most_points = 16;
  std::vector<Station> stations;
  stations.reserve(output.probes.size() + output.lines.size());
  for (const Probe& probe : output.probes)
    stations.push_back(
        {"probe " + probe.name, probe.medium, {position_in(frame, dim, probe.at, probe.origin)}});
  for (const Line& line : output.lines) {
    const Point from = position_in(frame, dim, line.from, line.origin);
    const Vec<3> span = position_in(frame, dim, line.to, line.origin) - from;
    Station& station = stations.emplace_back(Station{"line " + line.name, line.medium, {}});
    for (int k = 0, n = std::min(line.points, most_points); k < n; ++k)
      station.points.push_back(from + (k + 0.5) / n * span);
  }
  return stations;
}

} // namespace fissura::detail
