#pragma once

#include <fissura/base/sort_unique.h>
#include <fissura/mesh/mesh.h>

namespace fissura::detail {

/// The fractures as users know them: each is one value of the mesh field `fracture_id`, or else one
/// region. They are numbered alike on all ranks.
struct WholeFractures {
  /// Collective.
  template <int dim>
  explicit WholeFractures(const Mesh<dim>& mesh) : of(mesh.fracture_layout.n_owned) {
    const auto& columns = mesh.values.columns;
    const auto ids = std::find_if(columns.begin(), columns.end(),
                                  [](const auto& column) { return column.name == "fracture_id"; });
    using Identity = std::array<double, 2>; // the id, or 0, and the label of its regions
    const auto key_of = [&](Index c) {
      const Tag& tag = mesh.fractures[c].tag;
      const double* id = ids != columns.end() ? ids->at(tag.row) : nullptr;
      return Identity{id != nullptr ? *id : 0, static_cast<double>(tag.label)};
    };
    std::vector<Identity> keys(of.size());
    for (Index c = 0; c < count(keys); ++c)
      keys[c] = key_of(c);
    sort_unique(keys);
    keys = gather_records(keys, mesh.comm);
    sort_unique(keys);
    keys.erase(
        std::unique(keys.begin(), keys.end(),
                    [](const Identity& a, const Identity& b) { return a[0] != 0 && a[0] == b[0]; }),
        keys.end());
    broadcast(keys, mesh.comm);
    for (Index c = 0; c < count(of); ++c)
      of[c] = static_cast<Index>(std::upper_bound(keys.begin(), keys.end(), key_of(c)) -
                                 keys.begin() - 1);
    for (const auto& [id, label] : keys) {
      std::vector<std::string> parts;
      for (const Index region : mesh.regions.labels[static_cast<Index>(label)])
        parts.push_back(mesh.regions.regions[region].display_name());
      regions.push_back(join(parts, "+"));
      names.push_back(id != 0 ? exact_text(id) : regions.back());
    }
  }

  Index size() const { return count(names); }

  /// For a message.
  std::string describe(Index i) const {
    return names[i] == regions[i] ? "'" + names[i] + "'" : names[i] + " ('" + regions[i] + "')";
  }

  std::vector<Index> of; ///< By owned cell.
  std::vector<std::string> names, regions;
};

} // namespace fissura::detail
