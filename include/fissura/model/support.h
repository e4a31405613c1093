#pragma once

#include <fissura/mesh/selection.h>

#include <optional>

namespace fissura {

/// A thin elastic shell, bonded to the faces that it selects: outer ones, or the walls around
/// excavated regions. Its values are taken at the centres of the faces.
struct Liner : Selection {
  Field thickness;     ///< m
  Field young_modulus; ///< Pa. It may rise in time, and then acts on further strain only.
  Field poisson_ratio; ///< Default: 0.2.
  Field strength{};    ///< Pa. It gives the utilisation, and nothing else.
};

/// Bolts normal to the faces that it selects as a Liner does, in a square pattern.
struct BoltPattern : Selection {
  double spacing = 0, length = 0; ///< m
};

/// Straight bars that are not meshed, and carry axial force only.
struct Bolts {
  /// Each is the head and the far end, with 3 coordinates, or 2 in the plane of a 2D mesh.
  std::vector<std::vector<std::vector<double>>> paths;
  std::optional<BoltPattern> pattern{}; ///< In place of the paths.
  double diameter = 0;                  ///< m
  double young_modulus = 200e9;         ///< Pa
  /// N/m²: the force per length and slip. Without it they are anchored at both ends, and free
  /// between.
  std::optional<double> bond_stiffness{};
  std::optional<double> bond_strength{}; ///< N/m
  std::optional<double> capacity{};      ///< N, at which a bar yields.
  double pretension = 0;                 ///< N. Such a bolt is anchored at both ends.
  bool plate = false;                    ///< Whether a grouted bolt is anchored at its head.
  /// m: an anchor or a plate holds the rock within it. Default: 1/30 of the length.
  std::optional<double> anchor_radius{};
  /// m; in 2D, between the rows across the plane. Default: that of the pattern, or else 1.
  std::optional<double> row_spacing{};
};

/// A liner or a set of bolts. Each part starts free of stress.
struct Support {
  std::string name;
  /// A condition, at the centre of a face or the head of a bolt. A part is set at the first start
  /// of a step just after which it holds, and its wall is open. Default: always.
  Field installed{};
  std::optional<Liner> liner{};
  std::optional<Bolts> bolts{};
  std::string origin{}; ///< How messages refer to it.

  std::string description() const {
    return (origin.empty() ? "The" : origin + ": the") + " support '" + name + "'";
  }
};

} // namespace fissura
