#pragma once

#include <fissura/base/parallel.h>

#include <map>
#include <string>
#include <vector>

namespace fissura {

/// A set of elements of one dimension: Gmsh's physical group.
struct Region {
  int dim = 0;
  int id = 0;
  std::string name; ///< May be empty.

  std::string display_name() const { return name.empty() ? std::to_string(id) : name; }
};

/// What an element carries besides its vertices.
struct Tag {
  Index label = no_index;  ///< Of RegionTable::labels.
  Index row = no_index;    ///< Of the mesh's ElementValues.
  GlobalIndex number = -1; ///< In the mesh as given.
};

/// An element may lie in several regions, so it carries a label that stands for a set of them.
struct RegionTable {
  std::vector<Region> regions;
  std::vector<std::vector<Index>> labels;

  /// The index of a region, which is added if it is new.
  Index region(int dim, int id);

  /// The label of a set of regions, which is added if it is new.
  Index label(std::vector<Index> members);

  /// Adds a region with an unused id, and returns its label.
  Index add(int dim, const std::string& name);

  /// The id of the first region with this label, or 0.
  int id_of(Index label) const;

  /// The names of a label's regions, for messages.
  std::string names_of(Index label) const;

  /// For the functions above, which bring it up to date with what was appended to the vectors.
  struct Lookup {
    std::map<std::pair<int, int>, Index> regions;
    std::map<std::vector<Index>, Index> labels;
    Index n_regions = 0, n_labels = 0;
    int highest_id = 0;
  } lookup{};
};

} // namespace fissura
