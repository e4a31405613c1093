#include <fissura/solvers/earlier_solutions.h>

namespace fissura::detail {

void EarlierSolutions::add(const Vector& solution) {
  constexpr std::size_t most = 2; // more save next to nothing
  solutions_.push_front(solution);
  if (solutions_.size() > most)
    solutions_.pop_back();
}

Vector EarlierSolutions::project(const Operator& a, Vector& residual) const {
  constexpr double least_share = 1e-10; // of its energy; less that is new in a solution is noise
  struct Direction {
    Vector move, product;
    double energy;
  };
  std::vector<Direction> basis; // orthogonal in energy
  Vector guess(residual.getMap());
  for (const Vector& solution : solutions_) {
    Direction next{Vector(solution, Teuchos::Copy), Vector(residual.getMap(), false), 0};
    a.apply(next.move, next.product);
    const double whole = next.move.dot(next.product);
    for (const Direction& other : basis) {
      const double overlap = next.move.dot(other.product) / other.energy;
      next.move.update(-overlap, other.move, 1);
      next.product.update(-overlap, other.product, 1);
    }
    next.energy = basis.empty() ? whole : next.move.dot(next.product);
    if (!(whole > 0 && next.energy > least_share * whole))
      continue;
    const double length = next.move.dot(residual) / next.energy;
    guess.update(length, next.move, 1);
    residual.update(-length, next.product, 1);
    basis.push_back(next);
  }
  return guess;
}

} // namespace fissura::detail
