#include <fissura/solvers/direct_solver.h>

#include "gathered.h"

#include <fissura/base/errors.h>
#include <fissura/base/host_state.h>
#include <fissura/base/sort_unique.h>
#include <fissura/base/text.h>

#include <dmumps_c.h>
#include <metis.h>

#include <numeric>

namespace fissura::detail {
namespace {

/// Collective. On rank 0, the 1-based position of each row in a nested dissection order.
std::vector<MUMPS_INT> nested_dissection(const Matrix& matrix, int block, Symmetry symmetry) {
  const MPI_Comm comm = communicator_of(*matrix.getRowMap());
  std::vector<std::array<idx_t, 2>> edges;
  for_each_entry(matrix, [&](GlobalIndex row, GlobalIndex column, double) {
    if (row % block == 0 && column % block == 0 && row != column)
      edges.push_back({static_cast<idx_t>(row / block), static_cast<idx_t>(column / block)});
  });
  edges = gather_records(edges, comm);

  std::vector<MUMPS_INT> positions;
  on_root(comm, [&] {
    if (symmetry == Symmetry::none) { // METIS needs each edge from both its ends
      for (std::size_t i = 0, n = edges.size(); i < n; ++i)
        edges.push_back({edges[i][1], edges[i][0]});
      sort_unique(edges);
    }
    auto n_nodes = static_cast<idx_t>(matrix.getGlobalNumRows() / block);
    std::vector<idx_t> starts(n_nodes + 1), neighbours, order(n_nodes), position(n_nodes);
    for (const auto& [node, neighbour] : edges) {
      ++starts[node + 1];
      neighbours.push_back(neighbour);
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    if (call_metis([&] {
          return METIS_NodeND(&n_nodes, starts.data(), neighbours.data(), nullptr, nullptr,
                              order.data(), position.data());
        }) != METIS_OK)
      throw Error("METIS could not order the matrix.");
    for (idx_t row = 0; row < n_nodes * block; ++row)
      positions.push_back(position[row / block] * block + row % block + 1);
  });
  return positions;
}

class MumpsInstance {
public:
  MumpsInstance(MPI_Comm comm, Symmetry symmetry) {
    data.comm_fortran = MPI_Comm_c2f(comm);
    data.par = 1;
    data.sym = symmetry == Symmetry::positive_definite ? 1 : 0;
    call(-1);
    control(1) = control(2) = control(3) = -1; // no output
  }
  MumpsInstance(const MumpsInstance&) = delete;
  MumpsInstance& operator=(const MumpsInstance&) = delete;
  ~MumpsInstance() { call(-2); }

  MUMPS_INT& control(int number) { return data.icntl[number - 1]; }

  /// Returns MUMPS's error code, which is the same on all ranks.
  int call(int job) {
    data.job = job;
    dmumps_c(&data);
    return std::min(data.infog[0], 0);
  }

  DMUMPS_STRUC_C data{};
};

void check_mumps(int code) {
  if (code == -10)
    throw ConvergenceError("The factorisation found the matrix singular.");
  if (code == -13)
    throw Error("MUMPS ran out of memory.");
  if (code != 0)
    throw Error(concat("MUMPS failed with error ", code, "."));
}

class MumpsSolver : public DirectSolver {
public:
  MumpsSolver(const RCP<const Matrix>& matrix, int block, Symmetry symmetry)
      : matrix_(matrix), order_(nested_dissection(*matrix, block, symmetry)),
        mumps_(communicator_of(*matrix->getRowMap()), symmetry), whole_(*matrix->getRowMap()) {
    refactorize();
  }

  void refactorize() final {
    auto& data = mumps_.data;
    std::vector<MUMPS_INT> rows, columns;
    std::vector<double> values;
    for_each_entry(*matrix_, [&](GlobalIndex row, GlobalIndex column, double value) {
      if (column <= row || data.sym == 0) {
        rows.push_back(static_cast<MUMPS_INT>(row + 1));
        columns.push_back(static_cast<MUMPS_INT>(column + 1));
        values.push_back(value);
      }
    });

    data.n = static_cast<MUMPS_INT>(matrix_->getGlobalNumRows());
    data.nnz_loc = count(values);
    data.irn_loc = rows.data();
    data.jcn_loc = columns.data();
    data.a_loc = values.data();
    if (!std::exchange(is_analysed_, true)) {
      data.perm_in = order_.data();
      mumps_.control(7) = 1;  // the ordering is given
      mumps_.control(18) = 3; // the entries are distributed
      check_mumps(mumps_.call(1));
    }
    int code = mumps_.call(2);
    // Pivoting may outgrow the estimate of a workspace (−8, −9) or of a message buffer (−17, −20).
    const auto needs_room = [&] { return code == -8 || code == -9 || code == -17 || code == -20; };
    for (int attempt = 0; attempt < 8 && needs_room(); ++attempt) {
      mumps_.control(14) *= 2;
      code = mumps_.call(2);
    }
    check_mumps(code);
  }

  void solve(const Vector& b, Vector& x) override {
    whole_.gather(b);
    mumps_.data.rhs = whole_.data();
    check_mumps(mumps_.call(3));
    whole_.scatter(x);
  }

private:
  RCP<const Matrix> matrix_;
  std::vector<MUMPS_INT> order_;
  bool is_analysed_ = false;
  MumpsInstance mumps_;
  GatheredVector whole_; ///< MUMPS takes and returns vectors on rank 0.
};

} // namespace

std::unique_ptr<DirectSolver> factorize_with_mumps(const RCP<const Matrix>& matrix, int block,
                                                   Symmetry symmetry) {
  return std::make_unique<MumpsSolver>(matrix, block, symmetry);
}

} // namespace fissura::detail
