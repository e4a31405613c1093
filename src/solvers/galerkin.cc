#include "galerkin.h"

#include "../base/trilinos_versions.h"

#include <TpetraExt_MatrixMatrix.hpp>

namespace fissura::detail {
namespace {

/// By local entry of `from`: its local number in `to`, or `otherwise`.
std::vector<Index> places_in(const Map& to, const Map& from, Index otherwise) {
  std::vector<Index> places(n_local_elements(from));
  for (Index j = 0; j < count(places); ++j) {
    const Index place = to.getLocalElement(from.getGlobalElement(j));
    places[j] = place >= 0 ? place : otherwise;
  }
  return places;
}

/// Some rows of a matrix, in its own maps, with `value(row, k)` for its entry k. They must ascend.
template <class Value>
RCP<Matrix> rows_of(const Matrix& matrix, const std::vector<Index>& rows, Value value) {
  const auto graph = matrix.getLocalMatrixHost().graph;
  Teuchos::ArrayRCP<std::size_t> starts(n_local_rows(matrix) + 1, 0);
  std::vector<Index> columns;
  std::vector<double> values;
  auto next = rows.begin();
  for (Index i = 0, n = n_local_rows(matrix); i < n; ++i) {
    if (next != rows.end() && *next == i) {
      ++next;
      for (auto k = graph.row_map(i); k < graph.row_map(i + 1); ++k) {
        columns.push_back(graph.entries(k));
        values.push_back(value(i, k));
      }
    }
    starts[i + 1] = columns.size();
  }
  auto part = Teuchos::rcp(new Matrix(matrix.getRowMap(), matrix.getColMap(), starts,
                                      Teuchos::arcpClone<Index>(columns),
                                      Teuchos::arcpClone<double>(values)));
  part->expertStaticFillComplete(matrix.getDomainMap(), matrix.getRangeMap(),
                                 matrix.getCrsGraph()->getImporter());
  return part;
}

/// The sparsity of `sum` holds that of `term`.
void add_in_place(const Matrix& term, const Matrix& sum, EarlierRows& earlier) {
  const auto from = term.getLocalMatrixHost(), to = sum.getLocalMatrixHost();
  const Index spare = n_local_columns(sum);
  const std::vector<Index> column_in_sum = places_in(*sum.getColMap(), *term.getColMap(), spare);
  std::vector<double> row(spare + 1);
  for (Index i = 0; i < from.numRows(); ++i) {
    if (from.graph.row_map(i) == from.graph.row_map(i + 1))
      continue;
    earlier.keep(i);
    for (auto k = to.graph.row_map(i); k < to.graph.row_map(i + 1); ++k)
      row[to.graph.entries(k)] = 0;
    for (auto k = from.graph.row_map(i); k < from.graph.row_map(i + 1); ++k)
      row[column_in_sum[from.graph.entries(k)]] = from.values(k);
    for (auto k = to.graph.row_map(i); k < to.graph.row_map(i + 1); ++k)
      to.values(k) += row[to.graph.entries(k)];
  }
}

/// Adds the changed rows that concern only this rank, one by one, and returns the others. Tpetra's
/// product would need more memory than all the matrices together.
std::vector<Index> add_inner_rows(const Matrix& fine, const EarlierRows& fine_before,
                                  const Matrix& prolongation, const Matrix& coarse,
                                  EarlierRows& coarse_before) {
  const auto a = fine.getLocalMatrixHost(), p = prolongation.getLocalMatrixHost(),
             c = coarse.getLocalMatrixHost();
  const Index spare = n_local_columns(coarse);
  const std::vector<Index> fine_row = places_in(*fine.getRowMap(), *fine.getColMap(), no_index),
                           coarse_row =
                               places_in(*coarse.getRowMap(), *prolongation.getColMap(), no_index),
                           coarse_column =
                               places_in(*coarse.getColMap(), *prolongation.getColMap(), spare);
  const auto is_inner = [](const auto& graph, Index i, const std::vector<Index>& rows) {
    return std::none_of(graph.entries.data() + graph.row_map(i),
                        graph.entries.data() + graph.row_map(i + 1),
                        [&](Index j) { return rows[j] == no_index; });
  };
  std::vector<Index> at_border, touched;
  std::vector<double> product(spare + 1); // a row of ΔA P
  for (Index i = 0; i < a.numRows(); ++i) {
    const auto first = a.graph.row_map(i), end = a.graph.row_map(i + 1);
    const double* known = fine_before.of(i);
    if (known == nullptr || std::equal(known, known + (end - first), a.values.data() + first))
      continue;
    if (!is_inner(a.graph, i, fine_row) || !is_inner(p.graph, i, coarse_row)) {
      at_border.push_back(i);
      continue;
    }
    for (auto k = first; k < end; ++k) {
      const double change = a.values(k) - known[k - first];
      const Index j = fine_row[a.graph.entries(k)];
      for (auto m = p.graph.row_map(j); m < p.graph.row_map(j + 1) && change != 0; ++m) {
        const Index column = coarse_column[p.graph.entries(m)];
        if (product[column] == 0)
          touched.push_back(column);
        product[column] += change * p.values(m);
      }
    }
    for (auto m = p.graph.row_map(i); m < p.graph.row_map(i + 1); ++m) {
      const Index row = coarse_row[p.graph.entries(m)];
      coarse_before.keep(row);
      const double weight = p.values(m);
      for (auto k = c.graph.row_map(row), last = c.graph.row_map(row + 1); k < last; ++k)
        c.values(k) += weight * product[c.graph.entries(k)];
    }
    for (const Index column : touched)
      product[column] = 0;
    touched.clear();
  }
  return at_border;
}

} // namespace

RCP<Matrix> galerkin_product(const Matrix& left, const Matrix& matrix, const Matrix& prolongation) {
  Matrix right(matrix.getRowMap(), 0);
  Tpetra::MatrixMatrix::Multiply(matrix, false, prolongation, false, right);
  auto product = Teuchos::rcp(new Matrix(prolongation.getDomainMap(), 0));
  Tpetra::MatrixMatrix::Multiply(left, true, right, false, *product);
  return product;
}

EarlierRows add_galerkin_change(const Matrix& fine, const EarlierRows& before,
                                const Matrix& prolongation, const Matrix& coarse) {
  const auto a = fine.getLocalMatrixHost(), p = prolongation.getLocalMatrixHost();
  EarlierRows coarse_before(coarse);
  const std::vector<Index> rows = add_inner_rows(fine, before, prolongation, coarse, coarse_before);
  const auto change = [&](Index row, auto k) {
    return a.values(k) - before.of(row)[k - a.graph.row_map(row)];
  };
  if (any_rank(!rows.empty(), communicator_of(*fine.getRowMap())))
    add_in_place(
        *galerkin_product(*rows_of(prolongation, rows, [&](Index, auto k) { return p.values(k); }),
                          *rows_of(fine, rows, change), prolongation),
        coarse, coarse_before);
  return coarse_before;
}

} // namespace fissura::detail
