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
      if (has_any(alone, {dim - 1, dim - 2}, mesh.boundary) ||
          has_any(alone, {dim - 1, dim - 2}, mesh.edges)) {
        outer_.regions.push_back(name);
      } else if (may_be_dug(alone, model)) {
        rock_.regions.push_back(name);
      } else if (const Index number = excavation_named(name, model); number != no_index) {
        excavations_.push_back(number);
      } else {
        Selector(alone, mesh.regions, {dim - 1, dim - 2, dim}); // which knows the names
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
