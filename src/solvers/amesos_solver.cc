#include <fissura/solvers/direct_solver.h>

#include "gathered.h"

#include <Amesos2.hpp>

namespace fissura {
namespace {

/// Amesos2 13.2 silently gives wrong solutions when it gathers these matrices itself, so it gets a
/// serial copy on rank 0.
class AmesosSolver : public DirectSolver {
public:
  explicit AmesosSolver(const Matrix& matrix) : whole_(*matrix.getRowMap()) {
    const MPI_Comm comm = communicator_of(*matrix.getRowMap());
    std::vector<Entry> all;
    detail::for_each_entry(matrix, [&](GlobalIndex row, GlobalIndex column, double value) {
      all.push_back({static_cast<Index>(row), static_cast<Index>(column), value});
    });
    all = gather_records(all, comm);
    on_root(comm, [&] { factorize_serially(all, static_cast<Index>(matrix.getGlobalNumRows())); });
  }

  void solve(const Vector& b, Vector& x) override {
    whole_.gather(b);
    if (!solver_.is_null()) {
      Vector solution = view_as_vector(map_, whole_.data());
      const Vector load(solution, Teuchos::Copy);
      solver_->solve(&solution, &load);
    }
    whole_.scatter(x);
  }

private:
  struct Entry {
    Index row, column;
    double value;
  };

  /// The entries come row by row.
  void factorize_serially(const std::vector<Entry>& all, Index n) {
    Teuchos::ArrayRCP<std::size_t> starts(n + 1, 0);
    Teuchos::ArrayRCP<Index> columns(count(all));
    Teuchos::ArrayRCP<double> values(count(all));
    for (Index k = 0; k < count(all); ++k) {
      ++starts[all[k].row + 1];
      columns[k] = all[k].column;
      values[k] = all[k].value;
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    map_ = contiguous_map(n, MPI_COMM_SELF);
    const auto serial = Teuchos::rcp(new Matrix(map_, map_, starts, columns, values));
    serial->expertStaticFillComplete(map_, map_);
    solver_ = Amesos2::create<Matrix, MultiVector>("KLU2", serial);
    solver_->symbolicFactorization().numericFactorization();
  }

  detail::GatheredVector whole_;
  RCP<const Map> map_;
  RCP<Amesos2::Solver<Matrix, MultiVector>> solver_;
};

} // namespace

std::unique_ptr<DirectSolver> factorize_with_amesos(const RCP<const Matrix>& matrix) {
  return std::make_unique<AmesosSolver>(*matrix);
}

} // namespace fissura
