#include "aggregation.h"

#include "../base/trilinos_versions.h"
#include <fissura/base/host_state.h>
#include <fissura/solvers/direct_solver.h>

#include <MueLu_CreateTpetraPreconditioner.hpp>

#include <TpetraExt_MatrixMatrix.hpp>

namespace fissura::detail {
namespace {

void scale_values(const Matrix& matrix, double factor) {
  const auto values = matrix.getLocalMatrixHost().values;
  for (std::size_t k = 0; k < values.size(); ++k)
    values(k) *= factor;
}

void replace_tiny_values(const Matrix& matrix, double replacement) {
  const auto values = matrix.getLocalMatrixHost().values;
  for (std::size_t k = 0; k < values.size(); ++k)
    if (std::abs(values(k)) < 1e-150)
      values(k) = replacement;
}

/// MueLu takes diagonal entries below about 1e-14 for zero, and conductances in m²/s are smaller.
/// This power of two, which scales without rounding, lifts the least of them to 1.
double lifting_factor(const Matrix& matrix) {
  Vector diagonal(matrix.getRowMap());
  matrix.getLocalDiagCopy(diagonal);
  diagonal.reciprocal(diagonal);
  const double largest = diagonal.normInf();
  return std::isnormal(largest) ? std::exp2(std::ceil(std::log2(largest))) : 1;
}

Teuchos::ParameterList muelu_settings(int block) {
  Teuchos::ParameterList settings;
  settings.set("verbosity", "none");
  settings.set("problem: symmetric", true);
  settings.set("number of equations", block);
  settings.set("use kokkos refactor", false);
  settings.set("coarse: max size", 600);
  settings.set("rap: fix zero diagonals", true);
  settings.set("smoother: pre or post", "none");
  settings.set("coarse: type", "none");
  // An aggregate must not join a fracture to rock that conducts far less: the head of a whole
  // cluster would converge 20 times slower. Smoothing with the unfiltered matrix is better still.
  if (block == 1) {
    settings.set("aggregation: drop tol", 0.015);
    settings.set("sa: use filtered matrix", false);
    // Where storage dominates a row, the smoother is enough, and coarsening would stall.
    settings.set("aggregation: row sum drop tol", 0.5);
    settings.set("tentative: calculate qr", false); // keeps that sum meaningful on coarse levels
  }

  return settings;
}

/// Pᵀ A P
RCP<Matrix> galerkin_product(const Matrix& matrix, const Matrix& prolongation) {
  Matrix right(matrix.getRowMap(), 0);
  Tpetra::MatrixMatrix::Multiply(matrix, false, prolongation, false, right);
  auto product = Teuchos::rcp(new Matrix(prolongation.getDomainMap(), 0));
  Tpetra::MatrixMatrix::Multiply(prolongation, true, right, false, *product);
  return product;
}

/// The sparsity of `sum` holds that of `term`.
void add_in_place(const Matrix& term, const Matrix& sum) {
  const auto from = term.getLocalMatrixHost(), to = sum.getLocalMatrixHost();
  std::vector<Index> column_in_sum(n_local_columns(term));
  for (Index j = 0; j < count(column_in_sum); ++j)
    column_in_sum[j] = sum.getColMap()->getLocalElement(term.getColMap()->getGlobalElement(j));
  std::vector<double> row(n_local_columns(sum));
  for (Index i = 0; i < from.numRows(); ++i) {
    if (from.graph.row_map(i) == from.graph.row_map(i + 1))
      continue;
    for (auto k = to.graph.row_map(i); k < to.graph.row_map(i + 1); ++k)
      row[to.graph.entries(k)] = 0;
    for (auto k = from.graph.row_map(i); k < from.graph.row_map(i + 1); ++k)
      if (const Index column = column_in_sum[from.graph.entries(k)]; column >= 0)
        row[column] = from.values(k);
    for (auto k = to.graph.row_map(i); k < to.graph.row_map(i + 1); ++k)
      to.values(k) += row[to.graph.entries(k)];
  }
}

} // namespace

Hierarchy::Hierarchy(const RCP<Matrix>& matrix, int block, RCP<MultiVector> near_null_space,
                     const RCP<const Matrix>& subspace)
    : matrices{matrix} {
  // Factorising so few rows is faster than building a hierarchy. Plane graphs fill in less.
  const std::size_t few_rows = block == 1 && is_plane(*matrix, 1) ? 50'000 : 2000;
  if (matrix->getGlobalNumRows() > few_rows && !subspace.is_null())
    restrict_to(subspace, near_null_space);
  if (matrices.back()->getGlobalNumRows() > few_rows)
    coarsen(block, near_null_space);
  const auto local = matrix->getLocalMatrixHost();
  known_values_.assign(local.values.data(), local.values.data() + local.values.size());
  for (Index i = 0; i < local.numRows(); ++i)
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
      if (local.graph.entries(k) == i)
        diagonal_entries_.push_back(k);
}

void Hierarchy::restrict_to(const RCP<const Matrix>& subspace, RCP<MultiVector>& near_null_space) {
  prolongations.push_back(subspace);
  // A product skips zeros, but those between the walls are the room for later contact.
  constexpr double placeholder = 1e-200;
  replace_tiny_values(*matrices[0], placeholder);
  matrices.push_back(galerkin_product(*matrices[0], *subspace));
  for (const auto& level : matrices)
    replace_tiny_values(*level, 0);

  const auto coarse =
      Teuchos::rcp(new MultiVector(subspace->getDomainMap(), near_null_space->getNumVectors()));
  for (int m = 0; m < static_cast<int>(coarse->getNumVectors()); ++m)
    std::copy_n(entries(*near_null_space, m), local_size(*coarse), entries(*coarse, m));
  near_null_space = coarse;
}

void Hierarchy::coarsen(int block, const RCP<MultiVector>& near_null_space) {
  const PrivateRandomState random_state; // MueLu reseeds rand()
  const RCP<Matrix> matrix = matrices.back();
  const Index first = count(matrices) - 1;
  Teuchos::ParameterList settings = muelu_settings(block);
  if (!near_null_space.is_null())
    settings.sublist("user data").set("Nullspace", near_null_space);
  const double factor = lifting_factor(*matrix);
  scale_values(*matrix, factor);
  const auto levels =
      MueLu::CreateTpetraPreconditioner(RCP<Operator>(matrix), settings)->GetHierarchy();
  const auto matrix_of = [&](int level, const char* name) {
    using Wrapped = Xpetra::Matrix<double, Index, TpetraIndex, Matrix::node_type>;
    return tpetra_matrix_in<MueLu::Utilities<double, Index, TpetraIndex, Matrix::node_type>>(
        levels->GetLevel(level)->Get<RCP<Wrapped>>(name));
  };
  for (int level = 1; level < levels->GetNumLevels(); ++level) {
    if (matrix_of(level, "A")->getGlobalNumRows() == 0)
      break;
    matrices.push_back(matrix_of(level, "A"));
    prolongations.emplace_back(matrix_of(level, "P"));
  }
  for (Index level = first; level < count(matrices); ++level)
    scale_values(*matrices[level], 1 / factor);
}

Vector Hierarchy::diagonal() const {
  const double* values = matrices[0]->getLocalMatrixHost().values.data();
  Vector result(matrices[0]->getRowMap(), false);
  std::transform(diagonal_entries_.begin(), diagonal_entries_.end(), entries(result),
                 [&](std::size_t k) { return values[k]; });
  return result;
}

RCP<Matrix> Hierarchy::take_change() {
  const Matrix& fine = *matrices[0];
  const auto local = fine.getLocalMatrixHost();
  Teuchos::ArrayRCP<std::size_t> starts(local.numRows() + 1, 0);
  std::vector<Index> columns;
  std::vector<double> values;
  for (Index i = 0; i < local.numRows(); ++i) {
    for (auto k = local.graph.row_map(i); k < local.graph.row_map(i + 1); ++k)
      if (local.values(k) != known_values_[k]) {
        columns.push_back(local.graph.entries(k));
        values.push_back(local.values(k) - std::exchange(known_values_[k], local.values(k)));
      }
    starts[i + 1] = columns.size();
  }
  auto change = Teuchos::rcp(new Matrix(fine.getRowMap(), fine.getColMap(), starts,
                                        Teuchos::arcpClone<Index>(columns),
                                        Teuchos::arcpClone<double>(values)));
  change->expertStaticFillComplete(fine.getDomainMap(), fine.getRangeMap(),
                                   fine.getCrsGraph()->getImporter());
  return change;
}

void Hierarchy::update_coarse_matrices() {
  RCP<Matrix> change = take_change();
  for (std::size_t level = 0; level < prolongations.size(); ++level) {
    change = galerkin_product(*change, *prolongations[level]);
    add_in_place(*change, *matrices[level + 1]);
  }
}

} // namespace fissura::detail
