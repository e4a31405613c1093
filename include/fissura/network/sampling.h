#pragma once

#include <fissura/base/field.h>
#include <fissura/mesh/fracture_shape.h>

#include <optional>
#include <string>
#include <vector>

namespace fissura {

/// The statistics of one family of fractures. A fracture's *size* r is the side of a square, the
/// radius of a disc, or the length of a segment.
struct FractureSet {
  std::string region = "fractures";

  /// The mean normal is (sin t cos p, cos t cos p, −sin p), in degrees. In 2D the plunge is
  /// ignored.
  double trend = 0;
  double plunge = 0;
  double concentration = 0; ///< Fisher's κ, or von Mises's in 2D; 0 is isotropic.

  /// Sizes have a density ∝ r^(−exponent − 1) between the bounds [m].
  double exponent = 3;
  double min_size = 0;
  double max_size = 0;

  /// P32, fracture area per volume, of that whole range; in 2D, P21, length per area [1/m].
  double intensity = 1;

  /// T = factor · r^exponent [m²/s] gives the width, by the cubic law.
  struct Transmissivity {
    double factor = 0;
    double exponent = 0;
  };
  std::optional<Transmissivity> transmissivity;
  std::optional<double> width; ///< In place of a transmissivity [m].
};

struct NetworkModel {
  enum class Shape { square, disc }; ///< A disc is a 12-gon of the same area.

  std::vector<FractureSet> sets;
  int seed = 1;
  /// If set, exactly so many fractures: the lower bound of the sizes is raised until the
  /// intensities give this number on average. If they give fewer as they are, they only weigh the
  /// sets against each other.
  std::optional<int> count;
  Shape shape = Shape::square;
  std::optional<double> size_cap; ///< Larger fractures are shrunk to it [m].

  // For δ = (12 μ T / (η ρg))^(1/3):
  double roughness = 1;
  double specific_weight = 9810;
  double viscosity = 1e-3;

  /// A condition. The fractures lie where it holds, and each ends where it stops holding.
  Field within{};
  /// The same for a box, by its lower and upper corner.
  std::optional<std::array<Point, 2>> within_box{};
  /// Without a `count`: adds the fractures that reach in from centres outside, so that the
  /// intensities hold up to the edges.
  bool reaches_in = true;
};

struct SampledNetwork {
  std::vector<FractureShape> fractures;
  double min_size = 0; ///< The raised lower bound, or 0.
};

inline constexpr int max_network_fractures = 1'000'000;

/// Fractures with evenly spread centres, in a box or reaching into it; segments if it is flat in z.
/// They are not clipped to it. A seed gives the same network on every platform. Throws InputError.
SampledNetwork sample_network(const NetworkModel& model, const Point& lower, const Point& upper);

} // namespace fissura
