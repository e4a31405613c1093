#include "elimination.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>

#include <algorithm>
#include <numeric>

namespace fissura::detail {
namespace {

/// for_each_item(add) calls add(list, item) for all. It is called twice.
template <class Item, class Source>
Elimination::Lists<Item> sorted_into_lists(Index n_lists, const Source& for_each_item) {
  Elimination::Lists<Item> lists{std::vector<std::size_t>(n_lists + 2), {}};
  for_each_item([&](Index list, const Item&) { ++lists.starts[list + 2]; });
  std::partial_sum(lists.starts.begin(), lists.starts.end(), lists.starts.begin());
  lists.items.resize(lists.starts.back());
  for_each_item(
      [&](Index list, const Item& item) { lists.items[lists.starts[list + 1]++] = item; });
  return lists;
}

} // namespace

std::vector<Index> minimum_degree_order(const Sparsity& matrix) {
  const Index n = matrix.size();
  const std::vector<float> ones(matrix.columns.size(), 1);
  Eigen::SparseMatrix<float> diagonal(n, n);
  diagonal.setIdentity();
  const Eigen::SparseMatrix<float, Eigen::RowMajor> given = // which sorts the columns
      Eigen::Map<const Eigen::SparseMatrix<float>>(n, n, count(ones), matrix.starts.data(),
                                                   matrix.columns.data(), ones.data());
  const Eigen::SparseMatrix<float> pattern = given.transpose() + diagonal;
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::AMDOrdering<int>()(pattern, order);
  std::vector<Index> places(n);
  for (Index place = 0; place < n; ++place)
    places[order.indices()[place]] = place;
  return places;
}

Elimination::Elimination(const Sparsity& matrix, std::vector<Index> order)
    : places(std::move(order)) {
  const Index n = matrix.size();
  const auto for_each_entry = [&](const auto& visit) {
    for (Index row = 0; row < n; ++row)
      for (Index k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
        visit(Entry{places[row], places[matrix.columns[k]], k});
  };
  const auto earlier = sorted_into_lists<Index>(n, [&](const auto& add) {
    for_each_entry([&](const Entry& entry) {
      add(std::max(entry.row, entry.column), std::min(entry.row, entry.column));
    });
  });

  // A row of L has the paths from its entries up the elimination tree (Liu 1990).
  std::vector<Index> parents(n, no_index), lengths(n), met_by(n, no_index);
  for (Index row = 0; row < n; ++row)
    earlier.for_each_of(row, [&](Index column) {
      for (; column < row && std::exchange(met_by[column], row) != row; column = parents[column]) {
        parents[column] = parents[column] == no_index ? row : parents[column];
        ++lengths[column];
      }
    });
  const std::vector<Index> panel_of = find_panels(parents, lengths);

  std::vector<Index> n_found(panels.size());
  std::vector<std::pair<Index, Update>> listed;
  for (Index row = 0; row < n; ++row)
    earlier.for_each_of(row, [&](Index column) {
      for (Index p = panel_of[column]; p != panel_of[row];) {
        const Panel& panel = panels[p];
        Index* const found = rows.data() + panel.first_row;
        if (n_found[p] > 0 && found[n_found[p] - 1] == row)
          return;
        if (n_found[p] == 0 || panel_of[found[n_found[p] - 1]] != panel_of[row])
          listed.push_back({panel_of[row], {p, n_found[p]}});
        found[n_found[p]++] = row;
        p = panel_of[found[0]];
      }
    });
  updates = sorted_into_lists<Update>(count(panels), [&](const auto& add) {
    for (const auto& [target, update] : listed)
      add(target, update);
  });
  entries = sorted_into_lists<Entry>(count(panels), [&](const auto& add) {
    for_each_entry(
        [&](const Entry& entry) { add(panel_of[std::min(entry.row, entry.column)], entry); });
  });
}

std::vector<Index> Elimination::find_panels(const std::vector<Index>& parents,
                                            const std::vector<Index>& lengths) {
  const Index n = count(parents);
  std::vector<Index> heights(n), panel_of(n);
  std::vector<std::array<Index, 4>> keys;
  for (Index first = 0, end = 1; first < n; first = end++) {
    while (end < n && end - first < widest && parents[end - 1] == end &&
           lengths[end - 1] == lengths[end] + 1)
      ++end;
    const Index height = *std::max_element(heights.begin() + first, heights.begin() + end);
    keys.push_back({height, end - first, lengths[end - 1], first});
    if (const Index parent = parents[end - 1]; parent != no_index)
      heights[parent] = std::max(heights[parent], height + 1);
  }
  std::sort(keys.begin(), keys.end());
  Index n_rows = 0;
  for (const auto& [height, width, n_below, first] : keys) {
    std::fill_n(panel_of.begin() + first, width, count(panels));
    panels.push_back({first, width, n_below, n_rows, n_values});
    n_rows += n_below;
    n_values += width * (width - 1) / 2 + width * n_below;
  }
  rows.resize(n_rows);
  return panel_of;
}

} // namespace fissura::detail
