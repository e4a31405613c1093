#pragma once

#include <fissura/mesh/fracture_shape.h>
#include <fissura/mesh/mesh_data.h>

namespace fissura {

/// A regular grid with each square cut into 2 triangles, or each cube into 6 tetrahedra.
/// `cells` has two entries for a mesh in the xy plane, or three.
///
/// The regions are "rock", the sides "x_min", "x_max", "y_min" and so on, and those of the
/// fractures. A fracture must consist of faces: it lies on grid planes, or on the diagonals that
/// rise in both of two axes. The mesh field "fracture_id" counts the fractures from 1.
MeshData make_box(const Point& lower, const Point& upper, const std::vector<int>& cells,
                  const std::vector<FractureShape>& fractures = {});

namespace detail {

/// "x_min" for axis 0 and the lower side, and so on.
inline std::string box_side_name(int axis, bool is_upper) {
  return "xyz"[axis] + std::string(is_upper ? "_max" : "_min");
}

} // namespace detail
} // namespace fissura
