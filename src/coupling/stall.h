#pragma once

#include <cmath>

namespace fissura::detail {

/// Notices when the residual of an iteration has stopped falling, and then starts anew.
class Stall {
public:
  explicit Stall(int most_without_halving) : most_without_halving_(most_without_halving) {}

  /// Takes the square of the next residual.
  bool is_reached(double square) {
    if (square < least_square_ / 4) {
      least_square_ = square;
      n_idle_ = 0;
    } else if (++n_idle_ == most_without_halving_) {
      least_square_ = HUGE_VAL;
    }
    return std::isinf(least_square_);
  }

private:
  int most_without_halving_;
  double least_square_ = HUGE_VAL;
  int n_idle_ = 0;
};

} // namespace fissura::detail
