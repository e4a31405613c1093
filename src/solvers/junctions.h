#pragma once

#include "../base/trilinos_versions.h"
#include <fissura/base/contact_system.h>
#include <fissura/base/disjoint_sets.h>

namespace fissura::detail {

/// Calls visit(point, local column) for the entries of B's normal rows, or of all its rows.
template <class Visitor>
void for_each_used_column(const ContactSystem& system, bool only_normal, Visitor visit) {
  const auto graph = system.constraints->getLocalMatrixHost().graph;
  const int rows = system.rows_per_point;
  for (Index p = 0, row = 0; row < n_local_rows(*system.constraints); ++p, row += rows)
    for (auto k = graph.row_map(row); k < graph.row_map(row + (only_normal ? 1 : rows)); ++k)
      visit(p, graph.entries(k));
}

/// Collective. A vector by local column of B, summed over the ranks.
inline Vector summed_over_ranks(const Matrix& b, const Vector& own) {
  Vector sums(b.getDomainMap()), result(b.getColMap());
  const Tpetra::Import<Index, TpetraIndex> to_columns(b.getDomainMap(), b.getColMap());
  sums.doExport(own, to_columns, Tpetra::ADD);
  result.doImport(sums, to_columns, Tpetra::INSERT);
  return result;
}

/// Collective. By point: whether another acts on one of its unknowns too.
inline std::vector<char> shares_nodes(const ContactSystem& system) {
  const Matrix& b = *system.constraints;
  Vector users(b.getColMap());
  for_each_used_column(system, true, [n = entries(users)](Index, Index column) { ++n[column]; });
  const Vector all_users = summed_over_ranks(b, users);
  std::vector<char> result(n_local_rows(b) / system.rows_per_point);
  for_each_used_column(system, true, [&, n = entries(all_users)](Index p, Index column) {
    if (n[column] > 1)
      result[p] = 1;
  });
  return result;
}

/// Collective. By local column of B: its owned unknown, or no_index if another rank owns it or has
/// a point that acts on it.
inline std::vector<Index> unshared_unknowns(const ContactSystem& system) {
  const Matrix& b = *system.constraints;
  Vector is_used(b.getColMap());
  for_each_used_column(system, false, [n = entries(is_used)](Index, Index j) { n[j] = 1; });
  const Vector n_ranks = summed_over_ranks(b, is_used);
  const double* n = entries(n_ranks);
  std::vector<Index> unknowns(local_size(n_ranks));
  for (Index j = 0; j < count(unknowns); ++j) {
    const Index owned = b.getDomainMap()->getLocalElement(b.getColMap()->getGlobalElement(j));
    unknowns[j] = owned >= 0 && n[j] <= 1 ? owned : no_index;
  }
  return unknowns;
}

/// This rank's points, in groups that share unknowns.
inline std::vector<std::vector<Index>> points_by_junction(const ContactSystem& system) {
  const Index n_points = n_local_rows(*system.constraints) / system.rows_per_point;
  DisjointSets sets(n_points);
  std::vector<Index> users(n_local_columns(*system.constraints), no_index);
  for_each_used_column(system, false, [&](Index p, Index column) {
    if (const Index other = std::exchange(users[column], p); other != no_index)
      sets.unite(p, other);
  });
  std::vector<std::vector<Index>> groups(n_points);
  for (Index p = 0; p < n_points; ++p)
    groups[sets.find(p)].push_back(p);
  groups.erase(std::remove(groups.begin(), groups.end(), std::vector<Index>()), groups.end());
  return groups;
}

/// Collective. By point: whether its rows may depend on others', or on each other because its nodes
/// are partly held. A free point's rows have a unit vector at each wall.
inline std::vector<char> has_dependent_rows(const ContactSystem& system) {
  std::vector<char> result = shares_nodes(system);
  const auto local = system.constraints->getLocalMatrixHost();
  const auto& starts = local.graph.row_map;
  const int rows = system.rows_per_point;
  for (Index p = 0, row = 0; p < count(result) && rows > 1; ++p, row += rows) {
    double squares = 0;
    for (auto k = starts(row); k < starts(row + rows); ++k)
      squares += local.values(k) * local.values(k);
    if (const bool has_shear = starts(row + 2) > starts(row + 1);
        has_shear && squares < 2 * rows - 0.5)
      result[p] = 1;
  }
  return result;
}

} // namespace fissura::detail
