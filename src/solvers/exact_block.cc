#include <fissura/solvers/exact_block.h>

namespace fissura::detail {

ExactBlock::ExactBlock(const RCP<const Matrix>& matrix, std::vector<Index> rows,
                       const Operator& inner)
    : matrix_(matrix), rows_(std::move(rows)), inner_(inner),
      map_(contiguous_map(count(rows_), communicator_of(*matrix->getRowMap()))),
      residual_(matrix->getRowMap()), picked_(map_), solved_(map_) {
  Vector numbers(matrix->getRowMap()), at_columns(matrix->getColMap());
  numbers.putScalar(-1);
  for (Index i = 0; i < count(rows_); ++i)
    entries(numbers)[rows_[i]] = static_cast<double>(map_->getGlobalElement(i));
  if (const auto importer = matrix->getCrsGraph()->getImporter(); !importer.is_null())
    at_columns.doImport(numbers, *importer, Tpetra::INSERT);
  else
    at_columns.assign(numbers);

  // Each excerpt has only the columns that it needs, so that a product moves no whole vector.
  const auto excerpt_with = [&](const RCP<const Map>& domain, const auto& number_of) {
    std::vector<Index> column_of(local_size(at_columns), no_index);
    std::vector<TpetraIndex> members;
    for (Index j = 0; j < count(column_of); ++j)
      if (const TpetraIndex number = number_of(j); number >= 0) {
        column_of[j] = count(members);
        members.push_back(number);
      }
    const auto unknown_size = Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid();
    return excerpt(
        Teuchos::rcp(new Map(unknown_size, members.data(), count(members), 0, map_->getComm())),
        domain, column_of);
  };
  const auto graph = matrix->getLocalMatrixHost().graph;
  std::vector<char> is_touched(local_size(at_columns));
  for (const Index row : rows_)
    for (auto k = graph.row_map(row); k < graph.row_map(row + 1); ++k)
      is_touched[graph.entries(k)] = 1;
  strip_ = excerpt_with(matrix->getRowMap(), [&](Index j) {
    return is_touched[j] != 0 ? matrix->getColMap()->getGlobalElement(j) : -1;
  });
  block_ = excerpt_with(map_, [number = entries(at_columns)](Index j) {
    return static_cast<TpetraIndex>(number[j]);
  });
  refresh();
}

ExactBlock::Excerpt ExactBlock::excerpt(const RCP<const Map>& columns, const RCP<const Map>& domain,
                                        const std::vector<Index>& column_of) const {
  const auto graph = matrix_->getLocalMatrixHost().graph;
  Excerpt result;
  Teuchos::ArrayRCP<std::size_t> starts(count(rows_) + 1, 0);
  std::vector<Index> kept;
  for (Index i = 0; i < count(rows_); ++i) {
    for (auto k = graph.row_map(rows_[i]); k < graph.row_map(rows_[i] + 1); ++k)
      if (const Index column = column_of[graph.entries(k)]; column != no_index) {
        kept.push_back(column);
        result.sources.push_back(k);
      }
    starts[i + 1] = kept.size();
  }
  result.matrix = Teuchos::rcp(new Matrix(map_, columns, starts, Teuchos::arcpClone<Index>(kept),
                                          Teuchos::ArrayRCP<double>(count(kept), 0.0)));
  result.matrix->expertStaticFillComplete(domain, map_);
  return result;
}

void ExactBlock::refresh() {
  const auto whole = matrix_->getLocalMatrixHost().values;
  for (const Excerpt* part : {&strip_, &block_}) {
    const auto values = part->matrix->getLocalMatrixHost().values;
    for (std::size_t k = 0; k < part->sources.size(); ++k)
      values(k) = whole(part->sources[k]);
  }
  if (inverse_)
    inverse_->refactorize();
  else
    inverse_ = factorize_in_panels(block_.matrix);
}

void ExactBlock::pick(const MultiVector& whole) const {
  const double* values = entries(whole);
  std::transform(rows_.begin(), rows_.end(), entries(picked_),
                 [&](Index row) { return values[row]; });
}

void ExactBlock::apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp mode, double alpha,
                       double beta) const {
  if (alpha != 1 || beta != 0 || in.getNumVectors() != 1)
    throw std::logic_error("ExactBlock applies to one column, unscaled.");
  pick(in);
  inverse_->solve(picked_, solved_);
  residual_.assign(in);
  strip_.matrix->apply(solved_, residual_, Teuchos::TRANS, -1, 1);
  inner_.apply(residual_, out, mode, 1, 0);

  // The block's unknowns end as E (b − A x), so the first solution need not be added.
  strip_.matrix->apply(out, picked_, Teuchos::NO_TRANS, -1, 1);
  inverse_->solve(picked_, solved_);
  double* x = entries(out);
  const double* correction = entries(solved_);
  for (Index i = 0; i < count(rows_); ++i)
    x[rows_[i]] += correction[i];
}

} // namespace fissura::detail
