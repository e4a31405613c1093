#include "contact_patches.h"

#include "patch_relaxation.h"
#include <fissura/base/sort_unique.h>

namespace fissura::detail {
namespace {

using NodeLists = std::vector<std::vector<Index>>;

class RelaxedCycle : public Operator {
public:
  RelaxedCycle(const Matrix& matrix, const std::vector<std::vector<Index>>& patches,
               const Operator& cycle)
      : cycle_(cycle), patches_(matrix, patches), residual_(matrix.getRowMap(), false) {}

  RCP<const Map> getDomainMap() const override { return residual_.getMap(); }
  RCP<const Map> getRangeMap() const override { return residual_.getMap(); }

  void apply(const MultiVector& in, MultiVector& out, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    if (alpha != 1 || beta != 0 || in.getNumVectors() != 1)
      throw std::logic_error("ContactPatches applies to one column, unscaled.");
    residual_.assign(in);
    patches_.relax_forward(
        [values = entries(residual_)](Index row) -> double& { return values[row]; });
    cycle_.apply(residual_, out, mode, 1, 0);
    patches_.relax_backward(entries(in), entries(out));
  }

private:
  const Operator& cycle_;
  mutable PatchRelaxation patches_;
  mutable Vector residual_;
};

std::vector<Index> rows_of(std::vector<Index> nodes, int block) {
  sort_unique(nodes);
  std::vector<Index> rows;
  for (const Index node : nodes)
    for (int k = 0; k < block; ++k)
      rows.push_back(node * block + k);
  return rows;
}

/// Each tie that is in no patch yet starts one, with all such ties that share a node with it.
NodeLists patches_of(const NodeLists& ties, Index n_nodes, int block) {
  NodeLists ties_at(n_nodes), patches;
  for (Index tie = 0; tie < count(ties); ++tie)
    for (const Index node : ties[tie])
      ties_at[node].push_back(tie);
  std::vector<char> is_taken(ties.size());
  for (Index first = 0; first < count(ties); ++first) {
    if (is_taken[first] != 0)
      continue;
    std::vector<Index> nodes;
    for (const Index node : ties[first])
      for (const Index tie : ties_at[node])
        if (std::exchange(is_taken[tie], 1) == 0)
          nodes.insert(nodes.end(), ties[tie].begin(), ties[tie].end());
    patches.push_back(rows_of(std::move(nodes), block));
  }
  return patches;
}

} // namespace

ContactPatches::ContactPatches(const RCP<const Matrix>& matrix, int block, NodeLists ties,
                               const Operator& cycle) {
  const auto graph = matrix->getLocalMatrixHost().graph;
  const Index n_nodes = static_cast<Index>(graph.numRows()) / block;
  const auto is_inside = [&](Index node) {
    if (node >= n_nodes)
      return false;
    for (Index row = node * block; row < (node + 1) * block; ++row)
      if (graph.entries(graph.row_map(row + 1) - 1) >= n_nodes * block)
        return false;
    return true;
  };
  const auto border_ties = std::stable_partition(ties.begin(), ties.end(), [&](const auto& nodes) {
    return std::all_of(nodes.begin(), nodes.end(), is_inside);
  });
  std::vector<Index> border_nodes;
  for (auto tie = border_ties; tie != ties.end(); ++tie)
    std::copy_if(tie->begin(), tie->end(), std::back_inserter(border_nodes),
                 [&](Index node) { return node < n_nodes; });
  ties.erase(border_ties, ties.end());

  inside_ranks_ = std::make_unique<RelaxedCycle>(*matrix, patches_of(ties, n_nodes, block), cycle);
  if (any_rank(!border_nodes.empty(), communicator_of(*matrix->getRowMap())))
    along_borders_.emplace(matrix, rows_of(std::move(border_nodes), block), *inside_ranks_);
}

const Operator& ContactPatches::preconditioner() const {
  if (along_borders_)
    return *along_borders_;
  return *inside_ranks_;
}

} // namespace fissura::detail
