#pragma once

#include <fissura/base/field.h>

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace fissura {

/// The values that a material key may take.
struct Range {
  bool (*holds)(double);
  const char* wording; ///< Completes "It must be ...".
};

namespace ranges {

inline constexpr Range any{[](double) { return true; }, ""};
inline constexpr Range positive{[](double v) { return v > 0; }, "positive"};
inline constexpr Range non_negative{[](double v) { return v >= 0; }, "zero or positive"};
inline constexpr Range unit_interval{[](double v) { return v >= 0 && v <= 1; }, "from 0 to 1"};
inline constexpr Range positive_fraction{[](double v) { return v > 0 && v <= 1; },
                                         "above 0 and at most 1"};
inline constexpr Range acute_angle{[](double v) { return v >= 0 && v < 90; },
                                   "from 0 to below 90 degrees"};
inline constexpr Range poisson_ratio{[](double v) { return v > -1 && v < 0.5; },
                                     "above -1 and below 0.5"};

} // namespace ranges

/// A scalar property of a material. It is given as a Field, so a case file may give it as a number
/// with a unit, a formula or a field of the mesh.
struct Key {
  std::string name;
  std::string unit{}; ///< In SI, as in "Pa/m"; empty for a pure number.
  Range range = ranges::any;
  std::string description{};
  std::optional<double> fallback{}; ///< Without it, the key is required.
  bool is_rate = false;             ///< Then its value in a step is its mean over that step.
};

/// By the name of their key.
using KeyValues = std::map<std::string, Field>;

/// Lets the entries of `rock` and `fractures` in a case file have this key. Its field goes to
/// Material::values, and Solution::values_of() gives it by cell. Call it on all ranks, before
/// read_case(). It replaces an earlier key of that name.
void register_material_key(const Key& key);

namespace detail {

const std::vector<Key>& registered_material_keys();

} // namespace detail
} // namespace fissura
