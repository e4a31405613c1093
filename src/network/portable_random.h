#pragma once

#include <fissura/base/geometry.h>

#include <boost/random/mersenne_twister.hpp>

#include <cmath>

namespace fissura::detail {

/// Keeps 32 bits. The last bits of exp, log, pow and sin differ between maths libraries.
inline double portable(double value) {
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(fraction, 32)), exponent - 32);
}

/// Boost's generator and distributions are the same code everywhere, unlike those of <random>.
class PortableRandom {
public:
  explicit PortableRandom(std::uint64_t seed) : engine(seed) {}

  /// In the open interval (0, 1).
  double uniform() { return (static_cast<double>(engine() >> 12) + 0.5) * 0x1p-52; }

  /// The cosine and sine of a uniform angle.
  std::array<double, 2> turn() {
    const double angle = 2 * pi * uniform();
    return cos_sin(angle);
  }

  static std::array<double, 2> cos_sin(double angle) {
    const double c = portable(std::cos(angle)), s = portable(std::sin(angle));
    const double length = std::sqrt(c * c + s * s);
    return {c / length, s / length};
  }

  boost::random::mt19937_64 engine;
};

/// Two unit vectors that complete a unit normal to a right-handed basis.
inline std::array<Vec<3>, 2> tangents_of(const Vec<3>& normal) {
  Vec<3> first =
      dealii::cross_product_3d(Point::unit_vector(std::abs(normal[2]) < 0.9 ? 2 : 0), normal);
  first /= first.norm();
  return {first, dealii::cross_product_3d(normal, first)};
}

} // namespace fissura::detail
