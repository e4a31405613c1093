#pragma once

#include <fissura/base/exchange.h>
#include <fissura/discretization/flow/wells/bore.h>

namespace fissura::detail {

/// The stretches of a path that lie in standing rock, by the distance along it. The flow is radial
/// only over their length, and over that of their mirror images in the boundary.
class OpenSections {
public:
  /// Collective. `cuts` are this rank's of the rock, for each of the path's pieces.
  template <int dim>
  OpenSections(const DiscreteModel<dim>& problem, const std::vector<Bore>& pieces,
               const std::vector<std::vector<Cut>>& cuts) {
    std::vector<Span> spans;
    starts_.push_back(0);
    for (Index i = 0; i < count(pieces); ++i) {
      for (const Cut& cut : cuts[i])
        if (!problem.materials.rock[cut.cell].is_excavated)
          spans.push_back({starts_[i] + cut.span.from, starts_[i] + cut.span.to});
      starts_.push_back(starts_[i] + pieces[i].length);
    }
    spans = gather_to_all(spans, problem.mesh.comm);
    std::sort(spans.begin(), spans.end(),
              [](const Span& a, const Span& b) { return a.from < b.from; });
    const double radius = pieces[0].radius;
    for (const Span& span : spans)
      if (!sections_.empty() && span.from <= sections_.back().span.to + radius)
        sections_.back().span.include(span);
      else
        sections_.push_back({span, {true, true}});
    if constexpr (dim == 3) {
      std::vector<Point> beyond;
      for (const Section& section : sections_)
        for (const double at : {section.span.from - radius, section.span.to + radius}) {
          const auto i =
              std::upper_bound(starts_.begin() + 1, starts_.end() - 1, at) - (starts_.begin() + 1);
          beyond.emplace_back(pieces[i].at(at - starts_[i]));
        }
      const std::vector<Location> places = locate(problem.mesh, beyond, Medium::rock);
      for (Index i = 0; i < count(places); ++i)
        sections_[i / 2].is_mirrored[i % 2] = !places[i].found;
    }
  }

  /// Of the section that has this distance along a piece, with its images.
  double free_length(Index piece, double along) const {
    for (const Section& section : sections_)
      if (starts_[piece] + along <= section.span.to)
        return section.free_length();
    return HUGE_VAL;
  }

  /// The open part of a piece, along its axis, with the images of the sections that end in it.
  Span mirrored_part(Index piece) const {
    const double start = starts_[piece], end = starts_[piece + 1];
    Span part{HUGE_VAL, -HUGE_VAL};
    for (const Section& section : sections_) {
      const auto& [span, is_mirrored] = section;
      if (span.to <= start || span.from >= end)
        continue;
      const double image = std::min(section.free_length() - span.length(), far);
      const double from =
          is_mirrored[0] && span.from >= start ? span.from - image : std::max(span.from, start);
      const double to = is_mirrored[1] && span.to <= end ? span.to + image : std::min(span.to, end);
      part.include({from - start, to - start});
    }
    return part;
  }

  static constexpr double far = 1e12; ///< m; the end of an endless line.

private:
  struct Section {
    Span span;
    std::array<bool, 2> is_mirrored;

    double free_length() const {
      return is_mirrored[0] && is_mirrored[1]   ? HUGE_VAL
             : is_mirrored[0] || is_mirrored[1] ? 2 * span.length()
                                                : span.length();
    }
  };

  std::vector<double> starts_; ///< Of the pieces, and the path's length last.
  std::vector<Section> sections_;
};

} // namespace fissura::detail
