#include <fissura/discretization/flow/linear_heads.h>

#include <fissura/base/assembled_matrix.h>
#include <fissura/base/disjoint_sets.h>
#include <fissura/base/sort_unique.h>

namespace fissura::detail {
namespace {

/// The corners of all local cells, in groups that share one head. They are right at owned nodes.
template <int dim>
class CornerGroups {
public:
  CornerGroups(const Mesh<dim>& mesh, const FlowEquations<dim>& equations)
      : mesh_(mesh), n_rock_(count(mesh.rock)), leaders_(mesh.trace_layout.n_local()),
        groups_((n_rock_ + count(mesh.fractures)) * n), peaks_(n_corners()) {
    std::vector<std::pair<double, Index>> cells(n_corners() / n);
    for (Index cell = 0; cell < count(cells); ++cell) {
      cells[cell] = {cell < n_rock_ ? equations.rock_conductance(cell)
                                    : equations.fracture_conductance(cell - n_rock_),
                     cell};
      std::fill_n(&peaks_[cell * n], n, cells[cell].first);
    }
    std::sort(cells.rbegin(), cells.rend());
    for (const auto& [conductance, cell] : cells)
      for (int side = 0; side < n; ++side)
        if (cell < n_rock_) {
          if (mesh.rock[cell].fractures[side] == no_index)
            reach(mesh.rock[cell].traces[side], {cell, side}, conductance);
        } else if (side == dim || !equations.crosses_barrier(cell - n_rock_, side)) {
          reach(equations.fracture_traces(cell - n_rock_)[side], {cell, side}, conductance);
        }
  }

  /// Collective. The share of the rock's groups that are one of several at their node.
  double split_share() {
    std::vector<Index> n_groups(mesh_.nodes.size());
    for (Index corner = 0; corner < n_rock_ * n; ++corner)
      n_groups[node_of(corner / n, corner % n)] += groups_.find(corner) == corner ? 1 : 0;
    std::array<double, 2> sums{};
    for (Index node = 0; node < mesh_.node_layout.n_owned; ++node)
      sums = {sums[0] + (n_groups[node] > 1 ? n_groups[node] : 0), sums[1] + n_groups[node]};
    reduce_each(sums, MPI_SUM, mesh_.comm);
    return sums[0] / sums[1];
  }

  Index n_corners() const { return (n_rock_ + count(mesh_.fractures)) * n; }

  /// Calls visit(node, group) for the corners of a trace.
  template <class Visitor>
  void for_each_corner(Index trace, Visitor visit) {
    const auto [cell, side] = leaders_[trace];
    for (int k = 0; cell != no_index && k < n_corners_of(cell); ++k)
      if (k != side)
        visit(node_of(cell, k), groups_.find(cell * n + k));
  }

private:
  static constexpr int n = dim + 1;

  /// Fracture cells follow the rock's, and their side `dim` is their own trace.
  struct Side {
    Index cell = no_index;
    int number = 0;
  };

  int n_corners_of(Index cell) const { return cell < n_rock_ ? n : dim; }
  Index node_of(Index cell, int corner) const {
    return cell < n_rock_ ? mesh_.rock[cell].nodes[corner]
                          : mesh_.fractures[cell - n_rock_].nodes[corner];
  }

  /// Cells come from the best conductor down, so each ties its neighbours at its own strength.
  void reach(Index trace, const Side& side, double conductance) {
    constexpr double tolerated_contrast = 30;
    if (leaders_[trace].cell == no_index) {
      leaders_[trace] = side;
      return;
    }
    for_each_corner(trace, [&](Index node, Index theirs) {
      int corner = 0;
      while (node_of(side.cell, corner) != node)
        ++corner;
      const Index own = groups_.find(side.cell * n + corner);
      if (std::min(peaks_[own], peaks_[theirs]) > tolerated_contrast * conductance)
        return;
      groups_.unite(own, theirs);
      peaks_[groups_.find(own)] = std::max(peaks_[own], peaks_[theirs]);
    });
  }

  const Mesh<dim>& mesh_;
  Index n_rock_;
  std::vector<Side> leaders_; ///< By trace: of the best conductor there.
  DisjointSets groups_;
  std::vector<double> peaks_; ///< By group: its largest conductance.
};

/// Collective. By local trace: 0 if its row has only the diagonal, as for a given head.
template <int dim>
std::vector<float> coupled_traces(const Mesh<dim>& mesh, const Matrix& system) {
  const auto matrix = system.getLocalMatrixHost();
  std::vector<float> is_coupled(mesh.trace_layout.n_local());
  for (Index row = 0; row < mesh.trace_layout.n_owned; ++row)
    for (auto k = matrix.graph.row_map(row); k < matrix.graph.row_map(row + 1); ++k)
      if (matrix.graph.entries(k) != row && matrix.values(k) != 0)
        is_coupled[row] = 1;
  DistributedSpace(mesh.trace_layout, 1, mesh.comm).update_ghosts(is_coupled);
  return is_coupled;
}

/// Collective. For `dim` corners of each owned trace: its global column plus 1, or 0 for none. The
/// owner of a node numbers its groups, and sets `columns` but for the ghosts.
template <int dim>
std::vector<double> columns_of_traces(const Mesh<dim>& mesh, CornerGroups<dim>& groups,
                                      const std::vector<float>& is_coupled, Index n_wells,
                                      IndexLayout& columns) {
  const IndexLayout& nodes = mesh.node_layout;
  std::vector<Index> numbers(groups.n_corners(), no_index);
  std::vector<double> of_traces(is_coupled.size() * dim);
  for (Index trace = 0; trace < count(is_coupled); ++trace)
    groups.for_each_corner(trace, [&](Index node, Index group) {
      if (is_coupled[trace] == 0 || !nodes.owns(node))
        return;
      if (numbers[group] == no_index)
        numbers[group] = columns.n_owned++;
      Index slot = trace * dim; // all ranks must agree on it
      groups.for_each_corner(trace, [&](Index other, Index /*group*/) {
        slot += nodes.global(other) < nodes.global(node) ? 1 : 0;
      });
      of_traces[slot] = numbers[group] + 1;
    });
  columns.n_owned += n_wells;
  columns.first_owned = sum_over_lower_ranks(columns.n_owned, mesh.comm);
  columns.n_global = sum_over_ranks(GlobalIndex{columns.n_owned}, mesh.comm);
  for (double& column : of_traces)
    column += column > 0 ? static_cast<double>(columns.first_owned) : 0;
  DistributedSpace(mesh.trace_layout, dim, mesh.comm).add_to_owners(of_traces);
  of_traces.resize(static_cast<std::size_t>(mesh.trace_layout.n_owned) * dim);
  return of_traces;
}

} // namespace

template <int dim>
RCP<const Matrix> linear_heads(const Mesh<dim>& mesh, const FlowEquations<dim>& equations,
                               const Matrix& system) {
  CornerGroups<dim> groups(mesh, equations);
  if (constexpr double most_split = 0.03; groups.split_share() > most_split)
    return Teuchos::null;
  const Index n_traces = mesh.trace_layout.n_owned,
              n_wells = system.getLocalMatrixHost().numRows() - n_traces;
  IndexLayout columns;
  const std::vector<double> of_traces =
      columns_of_traces(mesh, groups, coupled_traces(mesh, system), n_wells, columns);
  if (columns.n_global == 0)
    return Teuchos::null;
  for (const double number : of_traces)
    if (const auto column = static_cast<GlobalIndex>(number) - 1;
        column >= 0 &&
        (column < columns.first_owned || column >= columns.first_owned + columns.n_owned))
      columns.ghosts.push_back(column);
  sort_unique(columns.ghosts);

  std::vector<std::size_t> starts{0};
  std::vector<Index> entries;
  std::vector<double> weights;
  const auto end_row = [&] {
    std::sort(entries.begin() + starts.back(), entries.end());
    weights.resize(entries.size(), 1 / std::max<double>(1, entries.size() - starts.back()));
    starts.push_back(entries.size());
  };
  for (Index trace = 0; trace < n_traces; ++trace) {
    for (Index slot = trace * dim; slot < (trace + 1) * dim; ++slot)
      if (of_traces[slot] > 0)
        entries.push_back(columns.local(static_cast<GlobalIndex>(of_traces[slot]) - 1));
    end_row();
  }
  for (Index well = 0; well < n_wells; ++well) {
    entries.push_back(columns.n_owned - n_wells + well);
    end_row();
  }
  return matrix_from_rows(starts, entries, weights, DistributedSpace(columns, 1, mesh.comm));
}

template RCP<const Matrix> linear_heads(const Mesh<2>&, const FlowEquations<2>&, const Matrix&);
template RCP<const Matrix> linear_heads(const Mesh<3>&, const FlowEquations<3>&, const Matrix&);

} // namespace fissura::detail
