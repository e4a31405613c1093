#include <fissura/solvers/direct_solver.h>

#include <catch2/catch.hpp>

#include <cmath>

using namespace fissura;

namespace {

constexpr int grid_side = 23;

/// A five-point stencil with uneven weights. Its factor has runs of like columns of every length.
RCP<Matrix> grid_matrix() {
  constexpr int n = grid_side * grid_side;
  const int rank = rank_in(MPI_COMM_WORLD), ranks = size_of(MPI_COMM_WORLD);
  const int first = n * rank / ranks, end = n * (rank + 1) / ranks;
  auto matrix = Teuchos::rcp(new Matrix(contiguous_map(end - first, MPI_COMM_WORLD), 5));
  for (GlobalIndex i = first; i < end; ++i) {
    double diagonal = 0.1;
    for (GlobalIndex j = 0; j < n; ++j)
      if (std::abs(i / grid_side - j / grid_side) + std::abs(i % grid_side - j % grid_side) == 1) {
        const double value = -1.5 - std::sin(static_cast<double>(i * j));
        matrix->insertGlobalValues(i, 1, &value, &j);
        diagonal -= value;
      }
    matrix->insertGlobalValues(i, 1, &diagonal, &i);
  }
  matrix->fillComplete();
  return matrix;
}

} // namespace

TEST_CASE("Each factorisation recovers a chosen solution, also with new values", "[ranks]") {
  const RCP<Matrix> matrix = grid_matrix();
  Vector chosen(matrix->getRowMap()), b(matrix->getRowMap()), x(matrix->getRowMap());
  for (Index i = 0; i < local_size(chosen); ++i)
    entries(chosen)[i] = std::cos(i);
  const std::array solvers{detail::factorize_with_eigen(matrix),
                           detail::factorize_with_amesos(matrix),
                           detail::factorize_with_mumps(matrix, 1)};
  const auto check_all = [&] {
    matrix->apply(chosen, b);
    for (const auto& solver : solvers) {
      solver->solve(b, x);
      x.update(-1, chosen, 1);
      CHECK(x.norm2() < 1e-11);
    }
  };
  check_all();

  const auto values = matrix->getLocalMatrix().values;
  for (std::size_t k = 0; k < values.size(); ++k)
    values(k) *= values(k) > 0 ? 3 : 2;
  for (const auto& solver : solvers)
    solver->refactorize();
  check_all();
}
