#pragma once

#include <fissura/base/parallel.h>

namespace fissura::detail {

/// Two perforations, by their numbers among those of all ranks.
struct LinkPair {
  Index first, second;
  double value;
};

/// What wells that lie within a few cells of each other feel beyond what the mesh resolves.
///
/// With d the head of a well above its cell's, C a perforation's own conductance and q its flow,
/// √C d = (I + R) q / √C. The mutual resistances R are thus pure numbers.
class WellInterference {
public:
  /// The values of a pair that is listed again add up.
  explicit WellInterference(std::vector<LinkPair> resistances);

  /// By perforation: the conductivity of its cell, or 0 if it is sealed.
  void update(const std::vector<double>& conductivities);

  /// (I + R)⁻¹ − I, with first ≤ second. The pairs are always the same.
  const std::vector<LinkPair>& couplings() const { return couplings_; }

private:
  /// Calls visit(column, values) for (I + R)⁻¹, by the places in links_.
  void invert(const std::function<void(Index, const double*)>& visit) const;
  Index place_of(Index link) const;

  std::vector<Index> links_; ///< Those that have any, ascending.
  std::vector<LinkPair> resistances_, couplings_;
  std::vector<double> factors_; ///< By resistance.
};

} // namespace fissura::detail
