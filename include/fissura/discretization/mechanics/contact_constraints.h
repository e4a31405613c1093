#pragma once

namespace fissura {

/// Where the aperture is kept above its minimum. Fractures that are bare, or have friction or a
/// closure law, always take `node`.
enum class ContactConstraints {
  cell, ///< On average over each fracture cell. In 3D the contact pressure is then not unique.
  node, ///< At each pair of split nodes.
};

} // namespace fissura
