#pragma once

#include <fissura/network/sampling.h>

namespace fissura::detail {

/// Where a network may lie within a box.
class Zone {
public:
  /// It refers to the model. Throws InputError if the zone is empty.
  Zone(const NetworkModel& model, const Point& from, const Point& to);

  /// By its condition, and by its box.
  bool contains(const Point& x) const;
  bool spans(const Point& x) const;

  /// A point of a convex fracture that lies in the zone, if it has any.
  std::optional<Point> point_within(FractureShape fracture) const;

  /// Cuts a convex fracture back to what lies in the zone and is in sight of a point within.
  void clip(FractureShape& fracture, const Point& centre) const;

  Point lower;
  Vec<3> span; ///< Of a box around the zone.
  double measure = 0;

private:
  /// The last point from `from` towards `to` before the zone ends.
  Point reach(const Point& from, const Point& to) const;
  void clip_to_box(std::vector<Point>& points, const std::array<Point, 2>& box) const;

  const NetworkModel& model_;
  int dim_;
};

} // namespace fissura::detail
