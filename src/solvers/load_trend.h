#pragma once

#include <fissura/base/tpetra.h>

#include <algorithm>
#include <optional>

namespace fissura::detail {

/// Foresees a step's displacement and contact forces, as far as its load goes on changing as in the
/// step before. Walls that slide then start out sliding, which saves Newton's method its hardest
/// steps. Its functions are collective.
class LoadTrend {
public:
  void note_load(const Vector& load) { copy(load, last_load_); }

  /// At a step's first solve: moves x and the forces on from where the last step left them. Returns
  /// how far. Loads are weighted with the nodes' `compliance`.
  double move_on(const Vector& load, const Vector& compliance, Vector& x, Vector& forces) {
    if (!last_load_)
      return 0;
    std::optional<State> change = std::exchange(
        start_, State{{*last_load_, Teuchos::Copy}, {x, Teuchos::Copy}, {forces, Teuchos::Copy}});
    if (!change)
      return 0;
    change->load.update(1, *last_load_, -1);
    change->x.update(1, x, -1);
    change->forces.update(1, forces, -1);

    Vector next(load, Teuchos::Copy), weighted(load.getMap(), false);
    next.update(-1, *last_load_, 1);
    weighted.elementWiseMultiply(1, compliance, change->load, 0);
    const double square = weighted.dot(change->load), product = weighted.dot(next);
    weighted.elementWiseMultiply(1, compliance, next, 0);
    constexpr double least_cosine = 0.9, most_share = 2;
    if (!(product > least_cosine * std::sqrt(square) * std::sqrt(weighted.dot(next))))
      return 0;
    const double share = std::min(product / square, most_share);
    x.update(share, change->x, 1);
    forces.update(share, change->forces, 1);
    return share * largest_entry(change->x);
  }

private:
  struct State {
    Vector load, x, forces;
  };

  static void copy(const Vector& from, std::optional<Vector>& to) {
    to.emplace(from, Teuchos::Copy);
  }

  std::optional<Vector> last_load_;
  std::optional<State> start_; ///< Of the last step.
};

} // namespace fissura::detail
