#include <fissura/coupling/anderson.h>

#include <fissura/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace fissura {

std::vector<double> AndersonMixing::least_squares(const Heads& residual,
                                                  const CouplingStep& step) const {
  // Cholesky on the normal equations. A secant that newer ones nearly span is left out: what
  // remains of it is the noise of inexact solves, or of a change of the contact state.
  constexpr double least_share = 1e-8;
  const int n = count(secants_);
  std::vector<std::vector<double>> factor(n, std::vector<double>(n));
  std::vector<double> weights(n);
  for (int j = 0; j < n; ++j) {
    const auto& products = secants_[j].products;
    double pivot = products[j], rest = step.dot(secants_[j].residual_change, residual);
    for (int k = 0; k < j; ++k) {
      if (factor[k][k] == 0)
        continue;
      double sum = products[k];
      for (int i = 0; i < k; ++i)
        sum -= factor[j][i] * factor[k][i];
      factor[j][k] = sum / factor[k][k];
      pivot -= factor[j][k] * factor[j][k];
      rest -= factor[j][k] * weights[k];
    }
    if (pivot > least_share * products[j]) {
      factor[j][j] = std::sqrt(pivot);
      weights[j] = rest / factor[j][j];
    }
  }
  for (int j = n - 1; j >= 0; --j) {
    for (int k = j + 1; k < n; ++k)
      weights[j] -= factor[k][j] * weights[k];
    weights[j] = factor[j][j] > 0 ? weights[j] / factor[j][j] : 0;
  }
  return weights;
}

void AndersonMixing::advance(Heads& iterate, const Heads& result, int depth,
                             const CouplingStep& step) {
  secants_.resize(std::clamp(depth - 1, 0, count(secants_)));
  Heads& residual = iterate;
  residual.combine(-1, 1, result);
  if (has_last_) {
    last_residual_.combine(-1, 1, residual);
    last_result_.combine(-1, 1, result);
  }
  // A residual that hardly answers a move means that there is no solution that way.
  if (has_last_ && depth > 0 &&
      step.dot(last_residual_, last_residual_) > 1e-14 * step.dot(last_result_, last_result_)) {
    secants_.push_front({std::move(last_residual_), std::move(last_result_), {}});
    Secant& newest = secants_.front();
    for (Secant& secant : secants_) {
      newest.products.push_back(step.dot(newest.residual_change, secant.residual_change));
      if (&secant != &newest) {
        secant.products.push_front(newest.products.back());
        secant.products.resize(secants_.size());
      }
    }
  } else {
    secants_.clear(); // they would lead to the same iterate again
  }
  has_last_ = true;
  last_residual_ = residual;
  last_result_ = result;

  const std::vector<double> weights = least_squares(residual, step);
  Heads& move = iterate; // it still holds the residual
  for (Index j = 0; j < count(weights); ++j)
    if (weights[j] != 0)
      move.combine(1, -weights[j], secants_[j].result_change);
  // A move against the residual heads for an unstable solution, or for one that has vanished, as at
  // a front that is about to open the next cell.
  if (step.dot(move, last_residual_) < 0) {
    secants_.clear();
    iterate = result;
    return;
  }
  iterate.combine(1, -1, last_residual_);
  iterate.combine(1, 1, result);
}

} // namespace fissura
