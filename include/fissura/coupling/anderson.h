#pragma once

#include <fissura/coupling/subproblems.h>

#include <deque>

namespace fissura {

/// Anderson's acceleration of x ← G(x): the next iterate is the combination of the last few G(x)
/// whose residuals G(x) − x combine to the smallest norm. For a linear G it is close to GMRES.
class AndersonMixing {
public:
  explicit AndersonMixing(int depth) : depth_(depth) {}

  /// Collective. Replaces `iterate`, for which G gave `result`, by the next one.
  void advance(Heads& iterate, const Heads& result, const CouplingStep& step);

private:
  struct Secant {
    Heads residual_change, result_change;
    std::deque<double> products; ///< Of residual_change with that of each secant, newest first.
  };

  std::vector<double> least_squares(const Heads& residual, const CouplingStep& step) const;

  int depth_;
  std::deque<Secant> secants_; ///< Newest first.
  Heads last_residual_, last_result_;
  bool has_last_ = false;
};

} // namespace fissura
