#include <fissura/solvers/unconfined_solver.h>

#include "gathered_factors.h"
#include "plain_gmres.h"

#include <fissura/base/sparse_blocks.h>
#include <fissura/solvers/mirror_entries.h>

namespace fissura::detail {
namespace {

class FactorizedTable : public UnconfinedSolver {
public:
  explicit FactorizedTable(const RCP<Matrix>& matrix)
      : factors_(DirectFactorization().create({matrix, false})) {}

  void take_new_values() override { factors_->take_new_values(); }
  KrylovResult solve(const Vector& b, Vector& x, const ErrorTarget& target) override {
    return factors_->solve(b, x, target);
  }
  void precondition(const Vector& b, Vector& x) override {
    solve(b, x, [](double) { return 0.0; });
  }

private:
  std::unique_ptr<LinearSolver> factors_;
};

/// The rows that water trickles through are solved exactly; as their graph is all but a forest,
/// that fills in little. So are those near them. A V-cycle for what conducts both ways lies between
/// two such solves.
class TrickleAndMultigrid : public UnconfinedSolver {
public:
  TrickleAndMultigrid(const RCP<Matrix>& matrix, Subspace coarse_space)
      : matrix_(matrix), conduction_(Teuchos::rcp(new Matrix(*matrix, Teuchos::Copy))),
        mirror_(matrix), coarse_space_(std::move(coarse_space)),
        comm_(communicator_of(*matrix->getRowMap())), rest_(matrix->getRowMap()),
        cycled_(matrix->getRowMap()) {
    TrickleAndMultigrid::take_new_values();
  }

  void take_new_values() override {
    if (!has_drifted())
      return;
    split();
    add_halo();
    factorize_exact_rows();
    if (multigrid_)
      multigrid_->follow_drift();
    else
      multigrid_.emplace(conduction_, coarse_space_);
  }

  void precondition(const Vector& b, Vector& x) override {
    x.putScalar(0);
    add_exact_solution(b, x);
    find_rest(b, x);
    clear(rest_, exact_rows_);
    multigrid_->apply(rest_, cycled_, Teuchos::NO_TRANS, 1, 0);
    clear(cycled_, isolated_);
    x.update(1, cycled_, 1);
    find_rest(b, x);
    add_exact_solution(rest_, x);
  }

  /// Preconditioned from the left, so that it minimises about the error in metres.
  KrylovResult solve(const Vector& b, Vector& x, const ErrorTarget& target) override {
    constexpr int most_in_a_pass = 80, most_passes = 12;
    const RCP<const Map> map = matrix_->getRowMap();
    Vector product(map);
    const auto inverse = [&] {
      std::vector<double> values(local_size(b));
      Vector view = view_as_vector(map, values.data());
      precondition(product, view);
      return values;
    };
    const auto preconditioned = [&](std::vector<double>& direction) {
      matrix_->apply(view_as_vector(map, direction.data()), product);
      return inverse();
    };
    x.putScalar(0);
    KrylovResult result{false, 0, 0, 0};
    std::vector<double> change, basis;
    for (int pass = 0; pass < most_passes; ++pass) {
      product.assign(b);
      matrix_->apply(x, product, Teuchos::NO_TRANS, -1, 1);
      std::vector<double> error = inverse();
      result.last_error = largest_entry(view_as_vector(map, error.data()));
      result.first_error = std::max(pass == 0 ? result.last_error : largest_entry(x), 0.0);
      const double allowed = target(result.first_error);
      result.converged = result.last_error <= allowed;
      if (result.converged || !std::isfinite(result.last_error))
        break;
      const KrylovResult part = plain_gmres(preconditioned, std::move(error), change,
                                            std::clamp(allowed / result.last_error / 3, 1e-6, 0.1),
                                            most_in_a_pass, basis, comm_);
      result.iterations += part.iterations;
      x.update(1, view_as_vector(map, change.data()), 1);
      if (!part.converged) // its aggregates may be those of another table
        multigrid_.emplace(conduction_, coarse_space_);
    }
    return result;
  }

private:
  /// Of a diagonal entry. The couplings that only keep dry heads determined are less.
  static constexpr double negligible = 1e-6;

  /// Since the last call that said so.
  bool has_drifted() {
    constexpr double tolerated = 0.1;
    const auto values = matrix_->getLocalMatrixHost().values;
    const auto is_near = [&](double now, double then) {
      return std::abs(now - then) <= tolerated * std::abs(then);
    };
    const double *first = values.data(), *last = first + values.size();
    if (!any_rank(!multigrid_ || !std::equal(first, last, taken_.begin(), taken_.end(), is_near),
                  comm_))
      return false;
    taken_.assign(first, last);
    return true;
  }

  static void clear(Vector& vector, const std::vector<Index>& rows) {
    double* values = entries(vector);
    for (const Index row : rows)
      values[row] = 0;
  }

  void find_rest(const Vector& b, const Vector& x) {
    rest_.assign(b);
    matrix_->apply(x, rest_, Teuchos::NO_TRANS, -1, 1);
  }

  /// The conduction has the weaker coupling of each pair. A row that is left with none gets next to
  /// no diagonal, which would else hold the coarse heads at the table.
  void split() {
    const auto given = matrix_->getLocalMatrixHost();
    const auto values = conduction_->getLocalMatrixHost().values;
    const std::vector<double> back = mirror_.values();
    exact_rows_.clear();
    isolated_.clear();
    for (Index row = 0; row < given.numRows(); ++row) {
      double one_way = 0, both_ways = 0, *diagonal = nullptr;
      for (auto k = given.graph.row_map(row); k < given.graph.row_map(row + 1); ++k) {
        const Index column = given.graph.entries(k);
        values(k) = std::max(given.values(k), back[k]);
        one_way += std::abs(given.values(k) - back[k]);
        both_ways += column == row ? 0 : std::abs(values(k));
        diagonal = column == row ? &values(k) : diagonal;
      }
      if (diagonal == nullptr || one_way <= negligible * *diagonal)
        continue;
      exact_rows_.push_back(row);
      if (both_ways < negligible * *diagonal) {
        isolated_.push_back(row);
        *diagonal = 2 * both_ways + negligible * negligible * *diagonal;
      }
    }
  }

  /// Wet pockets among dry rows all but float, which no V-cycle would see.
  void add_halo() {
    constexpr int n_layers = 3;
    const auto graph = matrix_->getLocalMatrixHost().graph;
    std::vector<char> is_exact(graph.numRows());
    for (const Index row : exact_rows_)
      is_exact[row] = 1;
    for (Index layer = 0, next = 0; layer < n_layers; ++layer)
      for (const Index end = count(exact_rows_); next < end; ++next)
        for (auto k = graph.row_map(exact_rows_[next]); k < graph.row_map(exact_rows_[next] + 1);
             ++k)
          if (const Index column = graph.entries(k);
              column < count(is_exact) && std::exchange(is_exact[column], 1) == 0)
            exact_rows_.push_back(column);
    std::sort(exact_rows_.begin(), exact_rows_.end());
  }

  void factorize_exact_rows() {
    const RCP<const Map> map = contiguous_map(count(exact_rows_), comm_);
    factors_.reset();
    if (map->getGlobalNumElements() == 0)
      return;
    MultiVector of_rows(matrix_->getRowMap(), 2), of_columns(matrix_->getColMap(), 2);
    matrix_->getLocalDiagCopy(rest_);
    std::fill_n(entries(of_rows, 0), local_size(rest_), -1);
    std::copy_n(entries(rest_), local_size(rest_), entries(of_rows, 1));
    double* own_numbers = entries(of_rows, 0);
    for (Index i = 0; i < count(exact_rows_); ++i)
      own_numbers[exact_rows_[i]] = static_cast<double>(map->getGlobalElement(i));
    if (const auto importer = matrix_->getCrsGraph()->getImporter(); !importer.is_null())
      of_columns.doImport(of_rows, *importer, Tpetra::INSERT);
    else
      of_columns.assign(of_rows);
    const double *numbers = entries(of_columns, 0), *diagonals = entries(of_columns, 1);
    const auto local = matrix_->getLocalMatrixHost();
    std::vector<MatrixEntry> listed;
    for (const Index row : exact_rows_)
      for (auto k = local.graph.row_map(row); k < local.graph.row_map(row + 1); ++k)
        if (const Index column = local.graph.entries(k);
            numbers[column] >= 0 &&
            std::abs(local.values(k)) > negligible * std::min(diagonals[row], diagonals[column]))
          listed.push_back({static_cast<GlobalIndex>(numbers[row]),
                            static_cast<GlobalIndex>(numbers[column]), local.values(k)});
    factors_.emplace(assemble_matrix(map, map, std::move(listed)));
    picked_.emplace(map);
  }

  void add_exact_solution(const Vector& residual, Vector& x) {
    if (!factors_)
      return;
    const double* in = entries(residual);
    std::transform(exact_rows_.begin(), exact_rows_.end(), entries(*picked_),
                   [&](Index row) { return in[row]; });
    factors_->solve(*picked_, *picked_);
    const double* solved = entries(*picked_);
    double* out = entries(x);
    for (const Index row : exact_rows_)
      out[row] += *solved++;
  }

  RCP<Matrix> matrix_, conduction_;
  MirrorEntries mirror_;
  Subspace coarse_space_;
  MPI_Comm comm_;
  std::vector<Index> exact_rows_, isolated_; ///< Owned rows. The second are among the first.
  std::vector<double> taken_;                ///< The values that the preconditioner has.
  std::optional<Multigrid> multigrid_;
  std::optional<DiagonalLu> factors_;
  std::optional<Vector> picked_;
  Vector rest_, cycled_;
};

} // namespace

std::unique_ptr<UnconfinedSolver> unconfined_solver(const RCP<Matrix>& matrix,
                                                    Subspace coarse_space) {
  constexpr std::size_t most_factorized = 20'000;
  if (is_plane(*matrix, 1) || matrix->getGlobalNumRows() <= most_factorized)
    return std::make_unique<FactorizedTable>(matrix);
  return std::make_unique<TrickleAndMultigrid>(matrix, std::move(coarse_space));
}

} // namespace fissura::detail
