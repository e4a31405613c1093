#pragma once

#include <fissura/model/given_head.h>
#include <fissura/model/stage.h>

#include <string>
#include <vector>

namespace fissura {

/// A borehole that is not meshed. Its head or its rate is given. Heads and pressures refer to the
/// first point of its path.
struct Well : GivenHead {
  enum class OpenTo { all, rock, fractures };

  std::string name;
  /// A polyline of points with 3 coordinates, or 2 in the plane of a 2D mesh. In 2D, one point is a
  /// well across the plane, and a line is a slot. Without stages, all of it is open.
  std::vector<std::vector<double>> path;
  double radius = 0;  ///< m
  double skin = 0;    ///< It adds to ln(r / radius) in the loss of head.
  double storage = 0; ///< m²: the volume that the bore itself takes per head.
  OpenTo open_to = OpenTo::all;

  Field rate; ///< m³/s into the well at its head; in 2D per metre. 0 shuts it in.
  /// Pa. While a rate injects beyond the first, or draws below the second, that pressure is held,
  /// down to a rate of 0.
  Field max_pressure, min_pressure;
  Field max_rate; ///< m³/s, either way. Where a given head would need more, this rate is held.

  std::string origin;                   ///< How messages refer to it.
  Field temperature{}, concentration{}; ///< Of what it injects. Default: the initial ones.
  Period during{}; ///< At other times it is sealed, and passes no fluid at all.
  std::vector<Stage> stages{};
  std::optional<Pipe> pipe{}; ///< Without it, the bore itself loses neither head nor heat.

  /// Whether it is in use, and any of it open.
  bool is_open_at(double time) const;
  double length() const;
  /// At a distance along its path.
  std::vector<double> point_at(double distance) const;
  /// The same well, with this part of its path.
  Well part(double from, double to) const;

  /// All that decides how much it pumps: its head or rate, and then the limits.
  std::array<const Field*, 7> controls() const {
    return {&pressure_head, &pressure,     &piezometric_head, &rate,
            &max_pressure,  &min_pressure, &max_rate};
  }

  std::string description() const {
    return (origin.empty() ? "The" : origin + ": the") + " well '" + name + "'";
  }
};

/// One cluster of a stage, or a whole stage that has none.
struct WellSection {
  Index well, stage;
  double from, to; ///< Along the path [m].

  double middle() const { return (from + to) / 2; }
};

/// Of all wells with stages, by well and then along its path.
std::vector<WellSection> sections_of(const std::vector<Well>& wells);

} // namespace fissura
