#pragma once

#include "../json.h"
#include "sections.h"

namespace fissura::detail {

/// The patches of one medium in the pictures.
struct Surface {
  std::vector<Index> cells; ///< The local cell of each of this rank's patches.
  std::vector<Index> order; ///< On rank 0: each patch of the page, among those of all ranks.
};

/// What the pictures show, apart from the values. The page gets four lists of patches, whose two
/// marks are:
///
/// - rock: the region's label, and in 3D the section
/// - fractures: the region's label
/// - boundary, and rims of fractures: the last two entries of Model::boundaries that select it
struct Scene {
  int dimension = 0;
  Surface rock, fractures;
  // On rank 0:
  Json json = Json::object();
  std::uint64_t fingerprint = 0; ///< Of the cells that the patches show, in the page's order.

  const Surface& of(Medium medium) const { return medium == Medium::rock ? rock : fractures; }
};

/// Collective. In 2D, `sections` is not used.
template <int dim>
Scene build_scene(const Mesh<dim>& mesh, const Case& description, const Sections& sections);

} // namespace fissura::detail
