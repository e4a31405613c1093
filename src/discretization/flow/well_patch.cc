#include <fissura/discretization/flow/wells/radial_flow.h>

#include <Eigen/SparseCholesky>

#include <unordered_map>

namespace fissura::detail {
namespace {

std::vector<double> mean_heads(const std::vector<PatchCell>& cells) {
  std::unordered_map<GlobalIndex, Index> number_of;
  std::vector<double> given; // NaN for an unknown
  for (const PatchCell& cell : cells)
    for (int i = 0; i < cell.n_sides; ++i) {
      const auto [at, is_new] = number_of.try_emplace(cell.traces[i], count(given));
      if (is_new)
        given.push_back(cell.heads[i]);
      else
        given[at->second] = std::nan("");
    }

  std::vector<Eigen::Triplet<double>> listed;
  Eigen::VectorXd load = Eigen::VectorXd::Zero(count(given));
  for (const PatchCell& cell : cells)
    for (int i = 0; i < cell.n_sides; ++i) {
      const Index row = number_of[cell.traces[i]];
      if (!std::isnan(given[row])) {
        listed.emplace_back(row, row, 1);
        load[row] = given[row];
        continue;
      }
      load[row] += cell.source / cell.n_sides;
      listed.emplace_back(row, row, 1e-12 * cell.conductance[i][i]); // for a stray, closed piece
      for (int j = 0; j < cell.n_sides; ++j)
        if (const Index column = number_of[cell.traces[j]]; std::isnan(given[column]))
          listed.emplace_back(row, column, cell.conductance[i][j]);
        else
          load[row] -= cell.conductance[i][j] * given[column];
    }
  Eigen::SparseMatrix<double> matrix(count(given), count(given));
  matrix.setFromTriplets(listed.begin(), listed.end());
  const Eigen::VectorXd heads =
      Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>(matrix).solve(load);

  std::vector<double> means(cells.size());
  for (Index c = 0; c < count(cells); ++c)
    for (int i = 0; i < cells[c].n_sides; ++i)
      means[c] += heads[number_of[cells[c].traces[i]]] / cells[c].n_sides;
  return means;
}

} // namespace

std::vector<double> solve_patch(const std::vector<PatchCell>& cells, MPI_Comm comm) {
  const std::vector<PatchCell> all = gather_records(cells, comm);
  std::vector<double> means;
  on_root(comm, [&] {
    if (!all.empty())
      means = mean_heads(all);
  });
  broadcast(means, comm);
  const auto first = means.begin() + sum_over_lower_ranks(count(cells), comm);
  return {first, first + count(cells)};
}

} // namespace fissura::detail
