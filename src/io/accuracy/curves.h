#pragma once

#include "../json.h"

#include <fissura/io/results/summary.h>

namespace fissura::detail {

/// What a run reports of one quantity, at the ends of its planned steps.
struct QuantityCurve {
  std::string subject, quantity, unit;
  int width = 1; ///< A vector's components, or a line's points.
  /// Whether it counts from 0, as a rate does, and not from its value at the start.
  bool is_rate = false;
  bool is_listed = true;
  double start_scale = 0;       ///< What an error at the start is measured by.
  double least_scale = 0;       ///< A change below this is negligible beside those of its kind.
  std::vector<double> values{}; ///< By time and component; NaN where it has none.

  std::string name() const { return subject + " " + quantity; }
  Index n_times() const { return count(values) / width; }
  /// The length of its change up to that time; NaN if it has no value then.
  double change(Index time) const;
  /// Its largest change, or else the least scale.
  double scale() const;
};

struct QuantityCurves {
  std::vector<char> is_output_time;
  std::vector<QuantityCurve> all;

  /// Null if there is none.
  const QuantityCurve* find(const std::string& name) const;
};

void to_json(Json& json, const QuantityCurves& curves);
void from_json(const Json& json, QuantityCurves& curves);

/// How far a quantity differs between two runs, at worst. NaN if they cannot be compared.
struct CurveGap {
  double overall; ///< Relative to its largest change.
  double strict;  ///< At output times also relative to the change by then, or to the rate then.
  double absolute;
};

CurveGap gap_between(const QuantityCurves& coarse, const QuantityCurves& fine,
                     const QuantityCurve& of_fine);

/// With its last value, and no error.
EstimatedQuantity as_listed(const QuantityCurve& curve);

} // namespace fissura::detail
