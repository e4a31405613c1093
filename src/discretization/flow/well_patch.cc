#include <fissura/discretization/flow/wells/radial_flow.h>

#include <fissura/base/disjoint_sets.h>

#include <Eigen/SparseCholesky>

#include <unordered_map>

namespace fissura::detail {
namespace {

/// By cell: whether it hangs together with a source, by sides that meet no fracture.
std::vector<char> reached_cells(const std::vector<PatchCell>& cells) {
  DisjointSets groups(cells.size() + 1); // the last stands for the sources
  std::unordered_map<GlobalIndex, Index> first_at;
  for (Index c = 0; c < count(cells); ++c) {
    if (cells[c].source > 0)
      groups.unite(c, count(cells));
    for (int i = 0; i < cells[c].n_sides; ++i)
      if (!cells[c].meets_fracture[i])
        groups.unite(c, first_at.try_emplace(cells[c].traces[i], c).first->second);
  }
  std::vector<char> is_reached(cells.size());
  for (Index c = 0; c < count(cells); ++c)
    is_reached[c] = groups.find(c) == groups.find(count(cells)) ? 1 : 0;
  return is_reached;
}

std::vector<PatchHead> mean_heads(const std::vector<PatchCell>& cells) {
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

  std::vector<PatchHead> means;
  for (const char is_reached : reached_cells(cells)) {
    const PatchCell& cell = cells[means.size()];
    means.push_back({0, is_reached != 0});
    for (int i = 0; i < cell.n_sides; ++i)
      means.back().mean += heads[number_of[cell.traces[i]]] / cell.n_sides;
  }
  return means;
}

} // namespace

std::vector<PatchHead> solve_patch(const std::vector<PatchCell>& cells, MPI_Comm comm) {
  const std::vector<PatchCell> all = gather_records(cells, comm);
  std::vector<PatchHead> means;
  on_root(comm, [&] {
    if (!all.empty())
      means = mean_heads(all);
  });
  broadcast(means, comm);
  const auto first = means.begin() + sum_over_lower_ranks(count(cells), comm);
  return {first, first + count(cells)};
}

} // namespace fissura::detail
