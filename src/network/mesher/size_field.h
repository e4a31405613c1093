#pragma once

#include "../shape_geometry.h"

#include <fissura/base/parallel.h>

namespace fissura::detail {

/// The cell size that some segments or polygons ask for: their own, plus `grading` times the
/// distance. A grid lists the few that can matter in each of its boxes.
class SizeField {
public:
  struct Source {
    FractureShape shape;
    double size;
  };

  SizeField(std::vector<Source> sources, const Bounds& box, double grading)
      : sources_(std::move(sources)), lower_(box.lower), grading_(grading),
        spacing_(box.lower.distance(box.upper) / (box.upper[2] > box.lower[2] ? 48 : 256)) {
    for (int d = 0; d < 3; ++d)
      n_[d] = 1 + static_cast<int>((box.upper[d] - box.lower[d]) / spacing_);
    candidates_.resize(n_[0] * n_[1] * n_[2]);
    for (const Source& source : sources_)
      normals_.push_back(source.shape.normal());
  }

  /// Infinite without sources.
  double operator()(const Point& x) {
    Index box = 0;
    Point centre;
    for (int d = 0; d < 3; ++d) {
      const int i = static_cast<int>(std::clamp((x[d] - lower_[d]) / spacing_, 0.0, n_[d] - 1.0));
      box = box * n_[d] + i;
      centre[d] = lower_[d] + (n_[d] > 1 ? (i + 0.5) * spacing_ : 0);
    }
    auto& candidates = candidates_[box];
    if (candidates.empty()) {
      for (Index s = 0; s < count(sources_); ++s)
        candidates.emplace_back(size_from(s, centre), s);
      std::sort(candidates.begin(), candidates.end());
      const double slack = 4 * grading_ * spacing_;
      while (!candidates.empty() && candidates.back().first > candidates[0].first + slack)
        candidates.pop_back();
      candidates.shrink_to_fit();
    }
    // A size changes by at most the grading per metre, which bounds it from its value at the
    // centre.
    const double change = grading_ * x.distance(centre);
    double size = HUGE_VAL;
    for (auto at = candidates.begin(); at != candidates.end() && at->first - change < size; ++at)
      if (sources_[at->second].size < size)
        size = std::min(size, size_from(at->second, x));
    return size;
  }

private:
  double size_from(Index s, const Point& x) const {
    return sources_[s].size + grading_ * distance_to(sources_[s].shape, normals_[s], x);
  }

  std::vector<Source> sources_;
  std::vector<Vec<3>> normals_;
  Point lower_;
  double grading_, spacing_;
  std::array<int, 3> n_{};
  std::vector<std::vector<std::pair<double, Index>>> candidates_; ///< Filled on first use.
};

} // namespace fissura::detail
