#pragma once

#include <fissura/base/errors.h>
#include <fissura/mesh/mesh.h>
#include <fissura/model/model.h>

namespace fissura::detail {

/// A selection whose regions may be outer faces or fracture edges, or else what is excavated:
/// regions of rock, and the names of excavations.
template <int dim>
class WallSelector {
public:
  /// Collective. It refers to the mesh. Throws InputError for a name that stands for none of those.
  WallSelector(const Mesh<dim>& mesh, const Model& model, const Selection& given)
      : mesh_(mesh), outer_{{}, given.where, given.origin}, rock_{{}, {}, given.origin} {
    for (const std::string& name : given.regions) {
      const Selection alone{{name}, {}, given.origin};
      const bool is_outer = has_any(alone, {dim - 1, dim - 2}, mesh.boundary) ||
                            has_any(alone, {dim - 1, dim - 2}, mesh.edges);
      const bool is_pattern = name.find_first_of("*?") != std::string::npos;
      const bool is_dug = !(is_outer && is_pattern) && may_be_dug(alone, model);
      if (is_outer && (!is_dug || has_faces_beside(alone)))
        outer_.regions.push_back(name);
      if (is_dug) {
        rock_.regions.push_back(name);
      } else if (is_outer) {
        continue;
      } else if (const Index number = excavation_named(name, model); number != no_index) {
        excavations_.push_back(number);
      } else {
        const Selector checks_names(alone, mesh.regions, {dim - 1, dim - 2, dim});
        throw InputError(concat(given.origin, ": region '", name,
                                "' has no outer face and no fracture edge, and is not excavated."));
      }
    }
    if (given.regions.empty() || !outer_.regions.empty())
      outer.emplace(outer_, mesh.regions, std::vector{dim - 1, dim - 2});
    if (!rock_.regions.empty())
      of_rock_.emplace(rock_, mesh.regions, std::vector{dim});
  }
  WallSelector(const WallSelector&) = delete;
  WallSelector& operator=(const WallSelector&) = delete;

  bool has_walls() const { return of_rock_ || !excavations_.empty(); }
  /// Whether the walls around a rock cell are selected, if that excavation has taken it.
  bool surrounds(Index cell, Index excavation) const {
    return (of_rock_ && of_rock_->has_label(mesh_.rock[cell].tag.label)) ||
           std::count(excavations_.begin(), excavations_.end(), excavation) > 0;
  }
  bool passes(const Site& site) const {
    return !outer_.where.is_set() || outer_.where.scalar(site) != 0;
  }

  std::optional<Selector> outer; ///< Of the faces and edges, if it selects any.

private:
  static Index excavation_named(const std::string& name, const Model& model) {
    Index number = 0;
    for (const RockMaterial& entry : model.rock)
      if (entry.excavated.is_set()) {
        if (name == (entry.name.empty() && entry.regions.empty() ? "excavation" : entry.name))
          return number;
        ++number;
      }
    return no_index;
  }

  /// Collective.
  template <class Entities, class Filter>
  bool has_any(const Selection& names, const std::vector<int>& dimensions, const Entities& entities,
               Filter counts) const {
    std::optional<Selector> selector;
    try {
      selector.emplace(names, mesh_.regions, dimensions);
    } catch (const InputError&) {
      return false;
    }
    bool has = false;
    collectively(mesh_.comm, [&] {
      has = std::any_of(entities.begin(), entities.end(), [&](const auto& entity) {
        return selector->has_label(entity.tag.label) && counts(entity);
      });
    });
    return any_rank(has, mesh_.comm);
  }
  template <class Entities>
  bool has_any(const Selection& names, const std::vector<int>& dimensions,
               const Entities& entities) const {
    return has_any(names, dimensions, entities, [](const auto&) { return true; });
  }

  /// Collective. Whether a region of rock has outer faces of its name on other rock. Its own, as
  /// the ends of a filled tunnel, are not its walls.
  bool has_faces_beside(const Selection& name) const {
    const Selector rock(name, mesh_.regions, {dim});
    std::vector<char> is_own(mesh_.trace_layout.n_local());
    for (const auto& cell : mesh_.rock)
      for (const Index trace : cell.traces)
        is_own[trace] = is_own[trace] != 0 || rock.has_label(cell.tag.label) ? 1 : 0;
    return has_any(name, {dim - 1}, mesh_.boundary,
                   [&](const auto& face) { return is_own[face.trace] == 0; });
  }

  bool may_be_dug(const Selection& names, const Model& model) const {
    return std::any_of(model.rock.begin(), model.rock.end(), [&](const RockMaterial& entry) {
      if (!entry.excavated.is_set())
        return false;
      const Selector dug(entry, mesh_.regions, {dim});
      return has_any(names, {dim}, mesh_.rock,
                     [&](const auto& cell) { return dug.selects(cell.tag, mesh_.site(cell)); });
    });
  }

  const Mesh<dim>& mesh_;
  Selection outer_, rock_;
  std::optional<Selector> of_rock_;
  std::vector<Index> excavations_;
};

} // namespace fissura::detail
