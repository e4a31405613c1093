#pragma once

#include <fissura/base/tpetra.h>

#include <deque>

namespace fissura::detail {

/// The last few solutions of a series of positive definite systems, from which the next may start.
class EarlierSolutions {
public:
  bool empty() const { return solutions_.empty(); }
  void clear() { solutions_.clear(); }

  /// It shares the vector's entries, and forgets the oldest.
  void add(const Vector& solution);

  /// Collective. Their combination that is nearest in energy to the solution of Ax = `residual`. It
  /// leaves the residual of that.
  Vector project(const Operator& a, Vector& residual) const;

private:
  std::deque<Vector> solutions_; ///< The newest first.
};

} // namespace fissura::detail
