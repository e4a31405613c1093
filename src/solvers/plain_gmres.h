#pragma once

#include <fissura/base/parallel.h>
#include <fissura/solvers/linear_solver.h>

#include <Teuchos_BLAS.hpp>
#include <cmath>

namespace fissura::detail {

/// Collective. GMRES for Ax = b from x = 0, without restarts, until the residual's norm has fallen
/// to the share `reduction`. It leaves the best x also if it does not get there. The errors in the
/// result are those norms. `basis` is room that the next call can use again. If `multiply`
/// preconditions from the right, it appends each result of that to `images`, which x is then made
/// of.
inline KrylovResult
plain_gmres(const std::function<std::vector<double>(std::vector<double>&)>& multiply,
            std::vector<double> b, std::vector<double>& x, double reduction, int max_iterations,
            std::vector<double>& basis, MPI_Comm comm,
            const std::vector<double>* images = nullptr) {
  using Values = std::vector<double>;
  const Teuchos::BLAS<int, double> blas;
  const Index n = count(b), stride = std::max(n, 1);
  const auto norm = [&](const Values& u) {
    return std::sqrt(sum_over_ranks(blas.DOT(n, u.data(), 1, u.data(), 1), comm));
  };
  const auto add = [&](double factor, const Values& vectors, const Values& weights, Values& to) {
    blas.GEMV(Teuchos::NO_TRANS, n, count(weights), factor, vectors.data(), stride, weights.data(),
              1, 1, to.data(), 1);
  };
  const double first = norm(b);
  std::vector<Values> triangle;
  std::vector<std::array<double, 2>> rotations; // Givens's
  Values load{first}, next = std::move(b);
  basis.clear();
  for (double length = first;
       std::abs(load.back()) > reduction * first && count(triangle) < max_iterations;) {
    blas.SCAL(n, 1 / length, next.data(), 1);
    basis.insert(basis.end(), next.begin(), next.end());
    next = multiply(next);
    // One pass of the classical Gram–Schmidt keeps more digits than any caller asks for.
    Values& column = triangle.emplace_back(triangle.size() + 1);
    blas.GEMV(Teuchos::TRANS, n, count(column), 1, basis.data(), stride, next.data(), 1, 0,
              column.data(), 1);
    reduce_each(column, MPI_SUM, comm);
    add(-1, basis, column, next);
    length = norm(next);
    for (Index i = 0; i < count(rotations); ++i) {
      const auto [cosine, sine] = rotations[i];
      std::tie(column[i], column[i + 1]) = std::pair(cosine * column[i] + sine * column[i + 1],
                                                     cosine * column[i + 1] - sine * column[i]);
    }
    const double pivot = std::hypot(column.back(), length);
    const auto [cosine, sine] =
        rotations.emplace_back(std::array{column.back() / pivot, length / pivot});
    column.back() = pivot;
    load.push_back(-sine * load.back());
    load.end()[-2] *= cosine;
  }
  const double last = std::abs(load.back());
  load.pop_back();
  for (Index j = count(load) - 1; j >= 0; --j) {
    load[j] /= triangle[j][j];
    for (Index i = 0; i < j; ++i)
      load[i] -= load[j] * triangle[j][i];
  }
  x.assign(n, 0);
  add(1, images != nullptr ? *images : basis, load, x);
  return {last <= reduction * first, count(load), first, last};
}

} // namespace fissura::detail
