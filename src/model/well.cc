#include <fissura/model/well.h>

#include <algorithm>
#include <cmath>

namespace fissura {
namespace {

double distance_between(const std::vector<double>& a, const std::vector<double>& b) {
  double square = 0;
  for (std::size_t d = 0; d < std::min(a.size(), b.size()); ++d)
    square += (a[d] - b[d]) * (a[d] - b[d]);
  return std::sqrt(square);
}

} // namespace

bool Well::is_open_at(double time) const {
  return includes(during, time) &&
         (stages.empty() || std::any_of(stages.begin(), stages.end(), [&](const Stage& stage) {
            return includes(stage.during, time);
          }));
}

double Well::length() const {
  double sum = 0;
  for (std::size_t i = 1; i < path.size(); ++i)
    sum += distance_between(path[i - 1], path[i]);
  return sum;
}

std::vector<double> Well::point_at(double distance) const {
  for (std::size_t i = 1; i < path.size(); ++i) {
    const double piece = distance_between(path[i - 1], path[i]);
    if (distance < piece) {
      std::vector<double> point = path[i - 1];
      for (std::size_t d = 0; d < std::min(point.size(), path[i].size()); ++d)
        point[d] += distance / piece * (path[i][d] - point[d]);
      return point;
    }
    distance -= piece;
  }
  return path.back();
}

Well Well::part(double from, double to) const {
  Well result = *this;
  result.path = {point_at(from)};
  const double margin = 1e-6 * (to - from);
  double distance = 0;
  for (std::size_t i = 1; i < path.size(); ++i)
    if (distance += distance_between(path[i - 1], path[i]);
        distance > from + margin && distance < to - margin)
      result.path.push_back(path[i]);
  result.path.push_back(point_at(to));
  return result;
}

std::vector<WellSection> sections_of(const std::vector<Well>& wells) {
  std::vector<WellSection> sections;
  for (Index w = 0; w < count(wells); ++w)
    for (Index s = 0; s < count(wells[w].stages); ++s) {
      const Stage& stage = wells[w].stages[s];
      if (stage.clusters.empty())
        sections.push_back({w, s, stage.from, stage.to});
      for (const double at : stage.clusters)
        sections.push_back(
            {w, s, std::max(at - stage.cluster_length / 2, 0.0), at + stage.cluster_length / 2});
    }
  std::stable_sort(sections.begin(), sections.end(), [](const auto& a, const auto& b) {
    return std::pair(a.well, a.middle()) < std::pair(b.well, b.middle());
  });
  return sections;
}

} // namespace fissura
