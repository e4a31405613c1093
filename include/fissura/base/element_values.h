#pragma once

#include <fissura/base/parallel.h>

#include <cmath>
#include <string>
#include <string_view>
#include <vector>

namespace fissura {

/// Named values that a mesh carries on its elements: a table with one row per element that has any.
struct ElementValues {
  struct Column {
    std::string name;
    int components = 1;
    std::vector<double> values; ///< Row by row; NaN, or cut short, where elements have none.

    /// The components in a row, or null if it has none.
    const double* at(Index row) const {
      const std::size_t first = static_cast<std::size_t>(row) * components;
      return row == no_index || first >= values.size() || std::isnan(values[first])
                 ? nullptr
                 : &values[first];
    }

    /// Copies these rows to the end of `copies`, with NaN where there are no values.
    void append_rows(const std::vector<Index>& rows, std::vector<double>& copies) const {
      for (const Index row : rows)
        for (int k = 0; k < components; ++k)
          copies.push_back(at(row) != nullptr ? at(row)[k] : std::nan(""));
    }
  };
  std::vector<Column> columns;

  /// The first column of a mesh that has been bisected: the numbers of the elements' ancestors.
  static constexpr const char* given_numbers_name = "given_element";
  bool has_given_numbers() const {
    return !columns.empty() && columns[0].name == std::string_view(given_numbers_name);
  }
};

} // namespace fissura
