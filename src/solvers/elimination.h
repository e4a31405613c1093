#pragma once

#include <fissura/base/parallel.h>

#include <array>
#include <vector>

namespace fissura::detail {

/// The sparsity of a square matrix, as compressed rows.
struct Sparsity {
  const std::vector<Index>&starts, &columns;

  Index size() const { return count(starts) - 1; }
};

/// By row, its place in an order of approximate minimum degree.
std::vector<Index> minimum_degree_order(const Sparsity& matrix);

/// Where the entries of L lie in A = L D U, with all pivots on the diagonal; Uᵀ has the same. Rows
/// and columns are numbered by their places in the order of elimination.
///
/// Neighbouring columns often have the same rows. Such a panel needs one index per row, and its
/// rows fill vector registers.
class Elimination {
public:
  static constexpr int widest = 4;

  /// Its values go row by row: the triangle within its own columns, then the rows below.
  struct Panel {
    Index first_column, width, n_rows_below = 0, first_row = 0;
    std::size_t first_value = 0;
  };
  /// A row of an earlier panel: the first of those that lie in the columns of a later one.
  struct Update {
    Index panel, row;
  };
  /// An entry of the matrix, and its number among the values.
  struct Entry {
    Index row, column, source;
  };
  /// Lists end to end.
  template <class Item>
  struct Lists {
    std::vector<std::size_t> starts;
    std::vector<Item> items;

    template <class Visitor>
    void for_each_of(Index list, Visitor visit) const {
      for (std::size_t k = starts[list]; k < starts[list + 1]; ++k)
        visit(items[k]);
    }
  };

  Elimination(const Sparsity& matrix, std::vector<Index> order);

  std::vector<Index> places;
  /// Panels of one height in the elimination tree do not depend on each other. Sorted by that, and
  /// then by shape, they overlap in the processor, and it can predict their loops.
  std::vector<Panel> panels;
  std::vector<Index> rows; ///< Below the panels.
  std::size_t n_values = 0;
  Lists<Update> updates; ///< By panel.
  Lists<Entry> entries;  ///< By the panel of their row or column, whichever comes first.

private:
  /// Returns the panel of each column.
  std::vector<Index> find_panels(const std::vector<Index>& parents,
                                 const std::vector<Index>& lengths);
};

} // namespace fissura::detail
