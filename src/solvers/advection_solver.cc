#include <fissura/solvers/advection_solver.h>

#include "../base/trilinos_versions.h"
#include "plain_gmres.h"

#include <fissura/base/errors.h>

#include <algorithm>

namespace fissura::detail {
namespace {

/// The entry in a row and a local column, or 0.
template <class LocalMatrix>
double entry_of(const LocalMatrix& local, Index row, Index column) {
  for (auto k = local.graph.row_map(row); k < local.graph.row_map(row + 1); ++k)
    if (local.graph.entries(k) == column)
      return local.values(k);
  return 0;
}

} // namespace

/// Each row after those that feed it, by a depth-first search. A loop of the flow is cut anywhere.
void AdvectionSolver::find_order() {
  constexpr double least_flow = 0.05; // of the diagonal
  const auto local = matrix_->getLocalMatrixHost();
  const Index n = local.numRows();
  order_.clear();
  std::vector<char> is_met(n);
  std::vector<std::pair<Index, std::size_t>> path; // rows, each with its next entry
  for (Index root = 0; root < n; ++root) {
    if (std::exchange(is_met[root], 1) == 0)
      path.emplace_back(root, local.graph.row_map(root));
    while (!path.empty()) {
      const Index row = path.back().first;
      const std::size_t k = path.back().second++;
      if (k == local.graph.row_map(row + 1)) {
        order_.push_back(row);
        path.pop_back();
      } else if (const Index column = local.graph.entries(k);
                 column < n && is_met[column] == 0 &&
                 -local.values(k) > least_flow * diagonal_[row] &&
                 local.values(k) < 1.5 * entry_of(local, column, row)) {
        is_met[column] = 1;
        path.emplace_back(column, local.graph.row_map(column));
      }
    }
  }
}

void AdvectionSolver::take_new_values() {
  const auto local = matrix_->getLocalMatrixHost();
  const Index n = local.numRows();
  diagonal_.resize(n);
  for (Index row = 0; row < n; ++row)
    diagonal_[row] = entry_of(local, row, row);
  find_order();
  std::vector<Index> place(n);
  for (Index i = 0; i < n; ++i)
    place[order_[i]] = i;
  const auto for_each_entry = [&](Index row, bool is_lower, const auto& visit) {
    for (auto k = local.graph.row_map(row); k < local.graph.row_map(row + 1); ++k)
      if (const Index column = local.graph.entries(k); column < n && column != row &&
                                                       (place[column] < place[row]) == is_lower &&
                                                       local.values(k) != 0)
        visit(column, local.values(k));
  };
  const auto add_substitutions = [&](Index row, bool is_lower) {
    for_each_entry(row, is_lower, [&](Index column, double value) {
      substitutions_.push_back({row, column, value * inverse_pivots_[row]});
    });
  };
  substitutions_.clear();
  inverse_pivots_.resize(n);
  // The cells' graph has hardly any triangles, so only the diagonal changes in the elimination.
  for (const Index row : order_) {
    double pivot = diagonal_[row];
    for_each_entry(row, true, [&](Index column, double value) {
      pivot -= value * inverse_pivots_[column] * entry_of(local, column, row);
    });
    inverse_pivots_[row] = 1 / std::max(pivot, 1e-12 * diagonal_[row]);
    add_substitutions(row, true);
  }
  for (auto row = order_.rbegin(); row != order_.rend(); ++row)
    add_substitutions(*row, false);
  is_multigrid_stale_ = true;
}

void AdvectionSolver::sweep(const double* b, double* x) const {
  std::transform(inverse_pivots_.begin(), inverse_pivots_.end(), b, x, std::multiplies());
  for (const auto& [row, column, weight] : substitutions_)
    x[row] -= weight * x[column];
}

/// The symmetric matrix has the smaller coupling of each pair, which is the conduction, and the
/// whole diagonal.
void AdvectionSolver::update_multigrid() {
  if (symmetric_.is_null()) {
    symmetric_ = Teuchos::rcp(new Matrix(*matrix_, Teuchos::Copy));
    mirror_.emplace(matrix_);
  }
  const std::vector<double> mirrored = mirror_->values();
  std::transform(mirrored.begin(), mirrored.end(), matrix_->getLocalMatrixHost().values.data(),
                 symmetric_->getLocalMatrixHost().values.data(),
                 [](double back, double forth) { return std::max(back, forth); });
  if (multigrid_)
    multigrid_->follow_drift();
  else
    multigrid_.emplace(symmetric_);
  is_multigrid_stale_ = false;
}

void AdvectionSolver::precondition(Vector& residual, Vector& error) const {
  if (multigrid_)
    multigrid_->apply(residual, error, Teuchos::NO_TRANS, 1, 0);
  else
    sweep(entries(residual), entries(error));
  // A sweep stops at the border of its rank. This product takes the flow across.
  matrix_->apply(error, residual, Teuchos::NO_TRANS, -1, 1);
  sweep(entries(residual), entries(residual));
  error.update(1, residual, 1);
}

void AdvectionSolver::solve(const Multiply& multiply, const Vector& b, Vector& x,
                            const std::function<double(double)>& target) {
  constexpr int most_in_a_pass = 100, most = 1500;
  // Preconditioned from the left, GMRES minimises the error. The residual of a smooth error is so
  // small that it would stall on that. Each pass asks no more than single precision can give.
  constexpr double least_reduction = 1e-5;
  const RCP<const Map> map = b.getMap();
  Vector rest(map, false);
  const auto error_of_rest = [&] {
    std::vector<double> error(local_size(b));
    Vector view = view_as_vector(map, error.data());
    precondition(rest, view);
    return error;
  };
  const auto preconditioned = [&](std::vector<double>& direction) {
    multiply(view_as_vector(map, direction.data()), rest);
    return error_of_rest();
  };
  std::vector<double> change;
  x.putScalar(0);
  double size = 0;
  for (int iterations = 0; iterations < most;) {
    if (multigrid_ && is_multigrid_stale_)
      update_multigrid();
    if (iterations > 0)
      multiply(x, rest);
    rest.update(1, b, iterations > 0 ? -1 : 0);
    std::vector<double> error = error_of_rest();
    const double estimate = largest_entry(view_as_vector(map, error.data()));
    size = std::max(size, estimate);
    if (estimate <= target(size))
      return;
    const KrylovResult result =
        plain_gmres(preconditioned, std::move(error), change,
                    std::max(target(size) / estimate, least_reduction),
                    multigrid_ ? most_in_a_pass : 20, basis_, communicator_of(*map));
    if (!std::isfinite(estimate + result.last_error))
      break;
    x.update(1, view_as_vector(map, change.data()), 1);
    iterations += std::max(result.iterations, 1);
    if (result.converged && least_reduction * estimate <= target(size))
      return;
    if (!result.converged) {
      multigrid_.reset();
      update_multigrid();
    }
  }
  throw ConvergenceError("GMRES has not solved the transport.");
}

} // namespace fissura::detail
