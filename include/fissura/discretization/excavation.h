#pragma once

#include <fissura/discretization/cell_materials.h>

#include <algorithm>

namespace fissura {

/// What has been dug out at one time. Each value is the number of an excavation, counted among the
/// entries of Model::rock that have one, or else no_index. Both are empty if the model has none.
struct Excavation {
  std::vector<Index> rock;   ///< By local cell.
  std::vector<Index> traces; ///< Those of removed cells, in the rock and in fractures.

  /// By local cell: when it was first found excavated, if at all. Once it is no longer, it is a
  /// fill.
  std::vector<double> dug_since{};
  std::vector<Index> fills{}; ///< See CellMaterials::fill().

  bool drains(Index trace) const { return !traces.empty() && traces[trace] != no_index; }

  /// By local cell.
  std::vector<char> removed_rock() const {
    std::vector<char> flags(rock.size());
    std::transform(rock.begin(), rock.end(), flags.begin(),
                   [](Index number) { return number != no_index; });
    return flags;
  }
};

/// Collective. Finds the rock whose condition holds at the materials' time, and sets is_excavated
/// of all cells. A fracture cell goes with either of its walls.
///
/// The surface follows the faces of cells, so it is rough. Crumbs go too: pieces that lie within
/// that roughness, and hang on the rest by no more than edges or bare joints.
///
/// It gives the materials their fills too. `before` may be of any time. It is defined in
/// excavation.templates.h.
template <int dim>
Excavation excavate(const Mesh<dim>& mesh, const Model& model, const Excavation& before,
                    CellMaterials<dim>& materials);

} // namespace fissura
