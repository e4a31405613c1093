#include <fissura/solvers/exact_block.h>
#include <fissura/solvers/mirror_entries.h>

#include "../../src/solvers/gathered_factors.h"
#include "catch.h"

#include <cmath>

using namespace fissura;

namespace {

constexpr int grid_side = 23;

/// With a `drift` it is not symmetric.
double coupling(GlobalIndex i, GlobalIndex j, double drift) {
  return -1.5 - std::sin(static_cast<double>(i * j)) - drift * static_cast<double>(i % 7);
}

/// A five-point stencil with uneven weights. Its factor has runs of like columns of every length.
RCP<Matrix> grid_matrix(double drift = 0) {
  constexpr int n = grid_side * grid_side;
  const int rank = rank_in(MPI_COMM_WORLD), ranks = size_of(MPI_COMM_WORLD);
  const int first = n * rank / ranks, end = n * (rank + 1) / ranks;
  auto matrix = Teuchos::rcp(new Matrix(contiguous_map(end - first, MPI_COMM_WORLD), 5));
  for (TpetraIndex i = first; i < end; ++i) {
    double diagonal = 0.1;
    for (TpetraIndex j = 0; j < n; ++j)
      if (std::abs(i / grid_side - j / grid_side) + std::abs(i % grid_side - j % grid_side) == 1) {
        const double value = coupling(i, j, drift);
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
  const std::array solvers{detail::factorize_in_panels(matrix),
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

  const auto values = matrix->getLocalMatrixHost().values;
  for (std::size_t k = 0; k < values.size(); ++k)
    values(k) *= values(k) > 0 ? 3 : 2;
  for (const auto& solver : solvers)
    solver->refactorize();
  check_all();
}

TEST_CASE("LU with diagonal pivots recovers a chosen solution without symmetry", "[ranks]") {
  detail::DiagonalLu factors(grid_matrix());
  const RCP<Matrix> matrix = grid_matrix(2);
  factors.take(matrix);
  Vector chosen(matrix->getRowMap()), b(matrix->getRowMap()), x(matrix->getRowMap());
  for (Index i = 0; i < local_size(chosen); ++i)
    entries(chosen)[i] = std::cos(i);
  matrix->apply(chosen, b);
  factors.solve(b, x);
  x.update(-1, chosen, 1);
  CHECK(x.norm2() < 1e-11);
}

TEST_CASE("Mirrored entries are those of the transpose, also across ranks", "[ranks]") {
  const RCP<Matrix> matrix = grid_matrix(2);
  const std::vector<double> mirrored = detail::MirrorEntries(matrix).values();
  std::size_t next = 0, n_wrong = 0;
  detail::for_each_entry(*matrix, [&](GlobalIndex i, GlobalIndex j, double value) {
    n_wrong += mirrored.at(next++) != (i == j ? value : coupling(j, i, 2)) ? 1 : 0;
  });
  CHECK(next == mirrored.size());
  CHECK(n_wrong == 0);
}

TEST_CASE("An exact block leaves no residual in its rows, and keeps the symmetry", "[ranks]") {
  const RCP<Matrix> matrix = grid_matrix(), inner = grid_matrix();
  const auto map = matrix->getRowMap();
  Vector first(map), second(map), from_first(map), from_second(map), residual(map);
  std::vector<Index> rows; // they span the ranks, but the last of three has none
  for (Index i = 0; i < local_size(first); ++i) {
    entries(first)[i] = std::cos(i);
    entries(second)[i] = std::sin(i * i);
    if (i % 3 != 0 && map->getGlobalElement(i) < grid_side * grid_side / 2)
      rows.push_back(i);
  }
  detail::ExactBlock block(matrix, rows, *inner);
  const auto check = [&] {
    block.apply(first, from_first, Teuchos::NO_TRANS, 1, 0);
    block.apply(second, from_second, Teuchos::NO_TRANS, 1, 0);
    CHECK(second.dot(from_first) == Approx(first.dot(from_second)).epsilon(1e-11));
    residual.assign(first);
    matrix->apply(from_first, residual, Teuchos::NO_TRANS, -1, 1);
    double in_block = 0;
    for (const Index row : rows)
      in_block += std::abs(entries(residual)[row]);
    CHECK(in_block < 1e-12 * residual.norm1());
  };
  check();

  const auto values = matrix->getLocalMatrixHost().values;
  for (std::size_t k = 0; k < values.size(); ++k)
    values(k) *= values(k) > 0 ? 3 : 2;
  block.refresh();
  check();
}
