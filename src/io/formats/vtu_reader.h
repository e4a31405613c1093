#pragma once

#include <map>
#include <string>
#include <vector>

namespace fissura::detail {

/// The arrays of a VTK unstructured grid of one piece, all as doubles.
struct VtuGrid {
  struct Array {
    int components = 1;
    std::vector<double> values;
  };

  std::vector<double> points, connectivity, offsets, types;
  std::map<std::string, Array> point_data, cell_data;
};

/// Reads text, base64 and appended arrays, plain or compressed with zlib. Throws InputError.
VtuGrid parse_vtu(const std::string& bytes, const std::string& file_name);

} // namespace fissura::detail
